//! The bootstrap rank test of the Danish money-demand data (Johansen and Juselius 1990), which are
//! in the public domain. Run it with `cargo run --release --example danish_rank`.

use cointboot::{Bootstrap, Control, DMatrix, Deterministic, Model, RankTest};

const SERIES: [&str; 4] = ["lrm", "lry", "ibo", "ide"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut lines = include_str!("danish.csv").lines();
    let header: Vec<&str> = lines.next().ok_or("the file is empty")?.split(',').collect();
    let mut values = Vec::new();
    for line in lines {
        for (cell, _) in line.split(',').zip(&header).filter(|(_, name)| SERIES.contains(name)) {
            values.push(cell.parse::<f64>()?);
        }
    }
    let data = DMatrix::from_row_slice(values.len() / SERIES.len(), SERIES.len(), &values);

    let model = Model::new(data)
        .names(SERIES)
        .lags(2)
        .deterministic(Deterministic::RestrictedConstant)
        .seasons(4);
    let result = RankTest::new(&model).run(&Bootstrap::new(1), &Control::new())?;

    println!("null rank     trace   p-value   first draw");
    for null in &result.hypotheses {
        println!(
            "{:9} {:9.3} {:9.4}   {}",
            null.rank, null.statistic, null.pvalue, null.null_distribution[0]
        );
    }
    if let Some(rank) = result.rank {
        println!("The chosen rank is {rank}.");
    }
    Ok(())
}
