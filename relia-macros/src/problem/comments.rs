//! The doc comments of `problem!`, which become descriptions.

use crate::support::{name_of, warning};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Meta, Token};

const UNUSED: &str =
    "only a variable, a `param`, the `time` or a `limit` takes a description; write `//` for a plain comment";

#[derive(Default)]
pub(super) struct Comments {
    /// The name of each variable, parameter or time that has one, with its lines.
    inputs: Vec<(Ident, Vec<Expr>)>,
    limits: Vec<(Ident, Vec<Expr>)>,
    /// The places of those on other statements.
    unused: Vec<Ident>,
    /// The semicolon that ended the last statement.
    pub(super) last_end: Option<Span>,
}

impl Comments {
    /// Takes the comment before the next statement, if there is one, and notes what it describes.
    pub(super) fn read(&mut self, input: ParseStream) -> syn::Result<()> {
        let attributes = Attribute::parse_outer(input)?;
        let Some(span) = attributes.first().map(Spanned::span) else { return Ok(()) };
        let lines = attributes.into_iter().map(|own| match own.meta {
            Meta::NameValue(doc) if doc.path.is_ident("doc") => Ok(doc.value),
            _ => Err(syn::Error::new_spanned(
                own,
                "a statement of `problem!` takes a doc comment, and no other attribute",
            )),
        });
        let lines = lines.collect::<syn::Result<_>>()?;
        // Beside one statement, it would describe the next. A macro that writes both may put them on one line.
        let is_beside = |end: Span| {
            end.unwrap().line() == span.unwrap().line() && end.unwrap().file() == span.unwrap().file()
        };
        let is_typed = span.source_text().is_some_and(|text| text.starts_with("///"));
        if input.is_empty() || is_typed && self.last_end.is_some_and(is_beside) {
            return Err(syn::Error::new(span, "a doc comment goes on the line above what it describes"));
        }
        let ahead = input.fork();
        let first = Ident::parse_any(&ahead)?;
        if ahead.peek(Token![~]) || ahead.peek(Token![:]) {
            self.inputs.push((first, lines));
            return Ok(());
        }
        match (first.to_string().as_str(), ahead.parse::<Ident>()) {
            ("param" | "time", Ok(name)) => self.inputs.push((name, lines)),
            ("limit", Ok(name)) => self.limits.push((name, lines)),
            _ => self.unused.push(Ident::new("comment", span)),
        }
        Ok(())
    }

    /// The calls of the model's builder.
    pub(super) fn of_inputs(&self) -> impl Iterator<Item = TokenStream> {
        self.inputs.iter().map(|(name, lines)| {
            let (name, text) = (name_of(name), text(lines));
            quote!(.describe(#name, #text))
        })
    }

    /// The call on this limit, if it has a comment.
    pub(super) fn of_limit(&self, name: &Ident) -> Option<TokenStream> {
        let text = text(&self.limits.iter().find(|own| own.0 == *name)?.1);
        Some(quote!(.describe(#text)))
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = TokenStream> {
        self.unused.iter().map(|place| warning(place, UNUSED))
    }
}

fn text(lines: &[Expr]) -> TokenStream {
    quote!(::core::concat!(#(#lines, "\n"),*))
}
