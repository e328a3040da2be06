//! Linear equations in the series' names, such as `lrm + lry = 0; 2*'bond rate' = ide`.

use resample::{Error, Result};

const DEEPEST: usize = 50;
const QUOTES: [char; 3] = ['\'', '"', '`'];

/// A coefficient for each name, then a constant; as an equation, their sum is zero.
pub(super) type Form = Vec<f64>;

struct Parser<'a> {
    text: &'a str,
    at: usize,
    names: &'a [String],
    /// How many relations a name may be numbered with.
    relations: usize,
    /// What the text is called in messages.
    subject: &'static str,
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// The equations in `text`, which `;`, `,` or line ends separate. `a = b = c` is two.
pub(super) fn parse(text: &str, names: &[String]) -> Result<Vec<Form>> {
    parse_numbered(text, names, 0)
}

/// [`parse`], where `ibo[2]` is the coefficient in the second of so many `relations`. The forms have
/// a coefficient for each plain name, then for each name in the first relation, and so on.
pub(super) fn parse_numbered(text: &str, names: &[String], relations: usize) -> Result<Vec<Form>> {
    let (mut parser, mut equations) =
        (Parser { text, at: 0, names, relations, subject: "hypothesis" }, Vec::new());
    loop {
        while parser.take(&[';', ',', '\n']).is_some() {}
        if parser.peek().is_none() {
            break;
        }
        let (start, count) = (parser.at, equations.len());
        let mut left = parser.sum(0)?;
        while parser.take(&['=']).is_some() {
            let right = parser.sum(0)?;
            equations.push(left.iter().zip(&right).map(|(a, b)| a - b).collect::<Form>());
            left = right;
        }
        if equations.len() == count || parser.peek().is_some_and(|c| !";,\n".contains(c)) {
            return Err(parser.error(parser.at, "expected +, -, *, /, = or ; (write an equation such as a + 2*b = 0, and quote a name that has spaces)"));
        }
        if !equations[count..].iter().flatten().all(|value| value.is_finite()) {
            return Err(parser.error(
                start,
                "this equation divides by zero or overflows; use finite coefficients",
            ));
        }
    }
    if equations.is_empty() {
        return Err(Error::input("the hypothesis is empty; write an equation such as a + b = 0"));
    }
    Ok(equations)
}

/// One sum of the names, such as `c - y`. An equation stands for its left side less its right.
pub(super) fn parse_sum(text: &str, names: &[String]) -> Result<Form> {
    let mut parser = Parser { text: text.trim(), at: 0, names, relations: 0, subject: "relation" };
    let mut form = parser.sum(0)?;
    if parser.take(&['=']).is_some() {
        form.iter_mut().zip(parser.sum(0)?).for_each(|(left, right)| *left -= right);
    }
    if parser.peek().is_some() {
        return Err(parser.error(parser.at, "expected +, -, * or / (write one sum such as a - 2*b for each relation, and quote a name that has spaces)"));
    }
    Ok(form)
}

impl Parser<'_> {
    /// The coefficients in a form, and so the place of its constant.
    fn count(&self) -> usize {
        self.names.len() * (1 + self.relations)
    }

    fn error(&self, at: usize, problem: &str) -> Error {
        let start = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[start..].lines().next().unwrap_or("");
        let indent = " ".repeat(self.text[start..at].chars().count());
        Error::input(format!(
            "in the {}, at character {}: {problem}\n  {line}\n  {indent}^",
            self.subject,
            self.text[..at].chars().count() + 1
        ))
    }

    fn peek(&mut self) -> Option<char> {
        let rest =
            self.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        self.at = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn take(&mut self, any: &[char]) -> Option<char> {
        let found = self.peek().filter(|c| any.contains(c))?;
        self.at += found.len_utf8();
        Some(found)
    }

    fn sum(&mut self, depth: usize) -> Result<Form> {
        let mut form = self.product(depth)?;
        while let Some(sign) = self.take(&['+', '-']) {
            let term = self.product(depth)?;
            form.iter_mut().zip(term).for_each(|(a, b)| *a += if sign == '+' { b } else { -b });
        }
        Ok(form)
    }

    fn product(&mut self, depth: usize) -> Result<Form> {
        let count = self.count();
        let number = |form: &Form| form[..count].iter().all(|&c| c == 0.0).then_some(form[count]);
        let mut form = self.factor(depth)?;
        while let Some(operator) = self.take(&['*', '/']) {
            let (at, other) = (self.at - 1, self.factor(depth)?);
            form = match (operator, number(&form), number(&other)) {
                ('*', _, Some(by)) => form.iter().map(|c| c * by).collect(),
                ('*', Some(by), _) => other.iter().map(|c| c * by).collect(),
                ('/', _, Some(by)) => form.iter().map(|c| c / by).collect(),
                _ => return Err(self.error(
                    at,
                    "restrictions are linear; multiply or divide a coefficient only by a number",
                )),
            };
        }
        Ok(form)
    }

    fn factor(&mut self, depth: usize) -> Result<Form> {
        if depth > DEEPEST {
            return Err(self.error(self.at, "this is nested too deeply; simplify it"));
        }
        match self.take(&['+', '-', '(']) {
            Some('+') => return self.factor(depth + 1),
            Some('-') => return Ok(self.factor(depth + 1)?.iter().map(|c| -c).collect()),
            Some(_) => {
                let form = self.sum(depth + 1)?;
                return self
                    .take(&[')'])
                    .map(|_| form)
                    .ok_or_else(|| self.error(self.at, "expected a closing )"));
            }
            None => {}
        }
        let (start, rest, mut form) = (self.at, &self.text[self.at..], vec![0.0; self.count() + 1]);
        if let Some(quote) = self.take(&QUOTES) {
            let name = self
                .quoted(quote)
                .ok_or_else(|| self.error(start, "this quote is never closed"))?;
            form[self.place(&name, start)? + self.offset()?] = 1.0;
        } else if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let in_number = |&(i, c): &(usize, char)| {
                in_name(c) || ("+-".contains(c) && rest[..i].ends_with(['e', 'E']))
            };
            let word = &rest[..rest
                .char_indices()
                .find(|pair| !in_number(pair))
                .map_or(rest.len(), |pair| pair.0)];
            form[self.count()] = word.parse().map_err(|_| self.error(start, "this is no number; write 2*a for a multiple, and quote a name that starts with a digit"))?;
            self.at += word.len();
        } else if rest.starts_with(in_name) {
            let word = &rest[..rest.find(|c| !in_name(c)).unwrap_or(rest.len())];
            self.at += word.len();
            form[self.place(word, start)? + self.offset()?] = 1.0;
        } else {
            return Err(self.error(start, "expected a name or a number"));
        }
        Ok(form)
    }

    /// Reads the relation's number after a name, if there is one. Returns where its coefficients start.
    fn offset(&mut self) -> Result<usize> {
        if self.take(&['[']).is_none() {
            return Ok(0);
        }
        let start = self.at - 1;
        if self.relations == 0 {
            return Err(self.error(start, "only alpha's equations number the relations; restrict single columns of beta with vectors, and quote a name that has brackets"));
        }
        let inside = self.text[self.at..].split_once(']').map_or("", |(inside, _)| inside);
        match inside.trim().parse::<usize>() {
            Ok(number) if (1..=self.relations).contains(&number) => {
                self.at += inside.len() + 1;
                Ok(number * self.names.len())
            }
            _ => Err(self.error(
                start,
                &format!(
                    "expected the number of a relation in brackets, from [1] to [{}]",
                    self.relations
                ),
            )),
        }
    }

    /// The text up to the closing quote. A doubled quote stands for itself.
    fn quoted(&mut self, quote: char) -> Option<String> {
        let mut name = String::new();
        loop {
            let (piece, rest) = self.text[self.at..].split_once(quote)?;
            name.push_str(piece);
            self.at += piece.len() + 1;
            if !rest.starts_with(quote) {
                return Some(name);
            }
            name.push(quote);
            self.at += 1;
        }
    }

    fn place(&self, name: &str, at: usize) -> Result<usize> {
        let mut places = (0..self.names.len()).filter(|&j| self.names[j] == name);
        match (places.next(), places.next()) {
            (Some(place), None) => Ok(place),
            (Some(_), _) => {
                Err(self.error(at, &format!("two terms are called '{name}'; rename the column")))
            }
            _ => {
                let nearest = self.names.iter().min_by_key(|known| edit_distance(name, known));
                let hint = match nearest {
                    _ if name == "const" || name == "trend" => format!(
                        "'{name}' is a row of beta only when that term is restricted to the relations"
                    ),
                    nearest => format!(
                        "did you mean {}?",
                        nearest.map_or(String::new(), |name| quote(name))
                    ),
                };
                Err(self.error(
                    at,
                    &format!(
                        "there is no '{name}'; {hint} (the names are {})",
                        self.names.join(", ")
                    ),
                ))
            }
        }
    }
}

fn edit_distance(a: &str, b: &str) -> usize {
    let letters = |word: &str| word.to_lowercase().chars().take(64).collect::<Vec<_>>();
    let (a, b) = (letters(a), letters(b));
    let mut table: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for (i, j) in (1..=a.len()).flat_map(|i| (1..=b.len()).map(move |j| (i, j))) {
        table[i][j] = (table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]))
            .min(table[i - 1][j].min(table[i][j - 1]) + 1);
        if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
            table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
        }
    }
    table[a.len()][b.len()]
}

fn quote(name: &str) -> String {
    let plain =
        name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(in_name);
    if plain { name.into() } else { format!("'{}'", name.replace('\'', "''")) }
}

/// Homogeneous equations as text that [`parse`] reads back exactly.
pub(super) fn print(equations: &[Vec<f64>], names: &[String]) -> String {
    print_with(equations, names, "")
}

/// [`print`] for one relation, counted from 0, as [`parse_numbered`] reads it.
pub(super) fn print_numbered(equations: &[Vec<f64>], names: &[String], relation: usize) -> String {
    print_with(equations, names, &format!("[{}]", relation + 1))
}

fn print_with(equations: &[Vec<f64>], names: &[String], suffix: &str) -> String {
    let equation = |coefficients: &Vec<f64>| print_sum(coefficients, names, suffix) + " = 0";
    equations.iter().map(equation).collect::<Vec<_>>().join("; ")
}

/// A sum as text that [`parse_sum`] reads back exactly. Each name is followed by the `suffix`.
pub(super) fn print_sum(coefficients: &[f64], names: &[String], suffix: &str) -> String {
    let mut text = String::new();
    for (&coefficient, name) in coefficients.iter().zip(names).filter(|(c, _)| **c != 0.0) {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
            [usize::from(coefficient < 0.0)];
        match coefficient.abs() {
            1.0 => {}
            size if (1e-5..1e15).contains(&size) => text += &format!("{size}*"),
            size => text += &format!("{size:e}*"),
        }
        text += &quote(name);
        text += suffix;
    }
    text
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use resample::Rng;

    fn names() -> Vec<String> {
        ["a", "b.1", "bond rate", "it's", "10y", "é", "x;=\n", ""].map(String::from).to_vec()
    }

    #[test]
    fn arithmetic_is_that_of_linear_forms() {
        let found = parse("2*(a - b.1/4) + 1 = -`bond rate`*1e-1 = \"10y\"", &names()).unwrap();
        assert_eq!(
            found,
            [
                [2.0, -0.5, 0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
                [0.0, 0.0, -0.1, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0]
            ]
        );
    }

    #[test]
    fn any_text_gives_equations_or_an_error() {
        let pieces = [
            "a", "é", "b.1", "2", "1e", "1e999", "0", ".", "'", "\"", "'10y'", "+", "-", "*", "/",
            "=", "=", "(", ")", ";", "\n", " ", "\u{2003}", "😀",
        ];
        let (mut rng, mut parsed) = (Rng::seed_from_u64(1), 0);
        for _ in 0..100_000 {
            let text: String = (0..rng.random_range(0..8))
                .map(|_| pieces[rng.random_range(0..pieces.len())])
                .collect();
            if let Ok(equations) = parse(&text, &names()) {
                assert!(equations.iter().flatten().all(|value| value.is_finite()));
                parsed += 1;
            }
        }
        assert!(parsed > 50);
        assert!(parse(&"(".repeat(100_000), &names()).is_err());
    }

    #[test]
    fn printed_equations_parse_back() {
        let mut rng = Rng::seed_from_u64(2);
        for _ in 0..2000 {
            let mut coefficient = |j: usize| match rng.random_range(usize::from(j == 3)..4) {
                _ if j == 8 => 0.0,
                0 => 0.0,
                1 => [1.0, -1.0][j % 2],
                _ => rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-20..20)),
            };
            let equations: Vec<Form> =
                (0..2).map(|_| (0..9).map(&mut coefficient).collect()).collect();
            assert_eq!(parse(&print(&equations, &names()), &names()).unwrap(), equations);
        }
    }
}
