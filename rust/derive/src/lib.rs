//! `#[derive(Export)]`, for the traits in `cointboot-resample`'s `export.rs`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DataEnum, DeriveInput, Expr, Fields, LitStr, Visibility};

/// Exports a struct as a record of its public fields, and an enum as its variant in snake case.
///
/// A field `remarks` is exported as `notes`, in place of the texts that go by that name.
///
/// | `#[export(..)]` | On | Effect |
/// |---|---|---|
/// | `key = expression` | a struct | Adds an entry, computed from `self` |
/// | `rename = "key"` | a field | Gives the entry another key |
/// | `skip` | a field | Leaves the field out |
/// | `flatten` | a field | Adds the field's own entries, if any, in place of the field |
/// | `test` | a field | Makes the field a row of the table `tests`, labelled by its key |
#[proc_macro_derive(Export, attributes(export))]
pub fn derive_export(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    let derived = match &input.data {
        Data::Struct(data) => record(&input, &data.fields),
        Data::Enum(data) => Ok(named(&input, data)),
        Data::Union(_) => Err(syn::Error::new_spanned(&input, "a union cannot be exported")),
    };
    derived.unwrap_or_else(syn::Error::into_compile_error).into()
}

fn ours(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("export"))
}

fn record(input: &DeriveInput, fields: &Fields) -> syn::Result<TokenStream> {
    // The computed entries come first, since the fields are moved out of `self`.
    let (mut steps, mut tests) = (Vec::new(), Vec::new());
    for attribute in ours(&input.attrs) {
        attribute.parse_nested_meta(|meta| {
            let (key, value) = (meta.path.require_ident()?, meta.value()?.parse::<Expr>()?);
            steps.push(quote!(.with(stringify!(#key), #value)));
            Ok(())
        })?;
    }
    for field in fields.iter().filter(|field| matches!(field.vis, Visibility::Public(_))) {
        let name = field.ident.as_ref().ok_or(syn::Error::new_spanned(field, "name this field"))?;
        let mut key = if name == "remarks" { "notes".into() } else { name.to_string() };
        let (mut skip, mut flatten, mut test) = (false, false, false);
        for attribute in ours(&field.attrs) {
            attribute.parse_nested_meta(|meta| {
                match meta.path.require_ident()?.to_string().as_str() {
                    "rename" => key = meta.value()?.parse::<LitStr>()?.value(),
                    "skip" => skip = true,
                    "flatten" => flatten = true,
                    "test" => test = true,
                    _ => return Err(meta.error("use rename, skip, flatten or test")),
                }
                Ok(())
            })?;
        }
        if test {
            tests.push(quote!((#key, ::resample::Export::export(self.#name))));
        } else if flatten {
            steps.push(quote!(.with_entries_of(self.#name)));
        } else if !skip {
            steps.push(quote!(.with(#key, self.#name)));
        }
    }
    if !tests.is_empty() {
        steps.push(quote!(.with_tests([#(#tests),*])));
    }
    let name = &input.ident;
    Ok(quote! {
        #[doc(hidden)]
        impl ::resample::Export for #name {
            fn export(self) -> ::resample::export::Value {
                ::resample::export::Value::Record(::resample::export::Record::default() #(#steps)*)
            }
        }
    })
}

fn named(input: &DeriveInput, data: &DataEnum) -> TokenStream {
    let name = &input.ident;
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let words: Vec<_> = variants.iter().map(|variant| snake_case(&variant.to_string())).collect();
    quote! {
        #[doc(hidden)]
        impl ::resample::export::Named for #name {
            const NAMES: &[(&str, Self)] = &[#((#words, Self::#variants)),*];
        }

        #[doc(hidden)]
        impl ::resample::Export for #name {
            fn export(self) -> ::resample::export::Value {
                ::resample::Export::export(match self { #(Self::#variants => #words),* })
            }
        }
    }
}

/// A capital or a digit starts a word: `FastDouble2` is `fast_double_2`.
fn snake_case(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if !words.is_empty() && !letter.is_lowercase() {
            words.push('_');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}
