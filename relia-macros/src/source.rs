//! A formula's text as it was typed, for reports.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

pub(crate) fn text(tokens: &impl ToTokens) -> String {
    let mut text = String::new();
    join(tokens.to_token_stream(), &mut text, &mut None);
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common =
        text.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
    let lines = text
        .lines()
        .enumerate()
        .map(|(i, line)| if i == 0 { line } else { &line[common.min(indentation(line))..] });
    lines.collect::<Vec<_>>().join("\n")
}

/// Appends the tokens, spaced as their places in the file say. `end` is where the last one ended.
fn join(tokens: TokenStream, text: &mut String, end: &mut Option<(usize, usize)>) {
    for token in tokens {
        let span = token.span().unwrap();
        let own = match &token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                join(group.stream(), text, end);
                continue;
            }
            // A group's own text keeps its comments, unless it stands in another macro's definition.
            TokenTree::Group(_) => {
                span.source_text().filter(|own| own.starts_with(['(', '[', '{']) && !own.contains('$'))
            }
            _ => None,
        };
        match *end {
            Some((line, _)) if span.line() == line + 1 => {
                text.push_str(&format!("\n{:1$}", "", span.column().saturating_sub(1)))
            }
            Some(place) if place != (span.line(), span.column()) => text.push(' '),
            _ => {}
        }
        text.push_str(&own.unwrap_or_else(|| token.to_string()));
        *end = Some((span.end().line(), span.end().column()));
    }
}
