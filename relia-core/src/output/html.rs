//! A sheet as HTML.

use super::sheet::{DOUBT_HEADING, Sheet};

pub(crate) const STYLE: &str = include_str!("report.css");

/// A word of more characters than this may be broken anywhere, so that its table still fits the page.
const LONG_WORD: usize = 16;
/// A figure of more characters than this, such as an interval, may be broken at a space.
const LONG_FIGURE: usize = 12;
/// A table of more columns than this is set smaller.
const WIDE_TABLE: usize = 7;
/// A table of up to this many rows is kept on one page.
const SHORT_TABLE: usize = 20;

pub(crate) fn escape(text: &str) -> String {
    let escaped = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;");
    escaped.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Escaped text in which no line breaks inside an exponent.
fn with_whole_numbers(text: &str) -> String {
    let word = |word: &str| match word.trim_end().parse::<f64>() {
        Ok(_) if word.contains("e-") => {
            let number = word.trim_end();
            format!("<span class=\"number\">{number}</span>{}", escape(&word[number.len()..]))
        }
        _ => escape(word),
    };
    text.split_inclusive(char::is_whitespace).map(word).collect()
}

/// A message of relia's, escaped, with what it has between backticks set as code.
pub(crate) fn message(text: &str) -> String {
    if !text.matches('`').count().is_multiple_of(2) {
        return escape(text);
    }
    let part = |(k, part): (usize, &str)| {
        if k.is_multiple_of(2) { escape(part) } else { format!("<code>{}</code>", escape(part)) }
    };
    text.split('`').enumerate().map(part).collect()
}

fn cell(tag: &str, text: &str, is_text: bool) -> String {
    // A field's profile is a row of bars, which must stay on one line.
    let length = |word: &str| word.chars().filter(|own| !('▁'..='█').contains(own)).count();
    let has_long_word = text.split_whitespace().any(|word| length(word) > LONG_WORD);
    let wraps = !is_text && text.len() > LONG_FIGURE;
    format!(
        "<{tag}{}>{}</{tag}>",
        classes([("text", is_text), ("wraps", wraps), ("long", has_long_word)]),
        if is_text || wraps { with_whole_numbers(text) } else { escape(text) }
    )
}

/// The attribute with those of these classes that apply.
fn classes<const N: usize>(all: [(&str, bool); N]) -> String {
    let own: Vec<&str> = all.into_iter().filter_map(|(class, applies)| applies.then_some(class)).collect();
    if own.is_empty() { String::new() } else { format!(" class=\"{}\"", own.join(" ")) }
}

pub(crate) fn section(sheet: &Sheet) -> String {
    // In print, the heading, the doubts and the figures that they concern stay on one page.
    let mut html = format!("<div class=\"opening\">\n<h2>{}</h2>\n", escape(&sheet.title));
    if !sheet.doubts.is_empty() {
        html += &format!("<div class=\"doubts\">\n<p><b>{DOUBT_HEADING}</b></p>\n");
        for doubt in &sheet.doubts {
            html += &format!("<p class=\"warning\"><b>Warning.</b> {}</p>\n", message(doubt));
        }
        html += "</div>\n";
    }
    if !sheet.facts.is_empty() {
        let rows = sheet
            .facts
            .iter()
            .map(|(name, value)| format!("<tr>{}{}</tr>\n", cell("th", name, true), cell("td", value, true)));
        html += &format!("<table class=\"short\">\n{}</table>\n", rows.collect::<String>());
    }
    html += "</div>\n";
    for table in &sheet.tables {
        let head: String =
            table.columns.iter().map(|(heading, is_text)| cell("th", heading, *is_text)).collect();
        let row = |row: &Vec<String>| {
            format!(
                "<tr>{}</tr>\n",
                row.iter()
                    .zip(&table.columns)
                    .map(|(text, column)| cell("td", text, column.1))
                    .collect::<String>()
            )
        };
        html += &format!(
            "<table{}>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{}</tbody></table>\n",
            classes([("short", table.rows.len() <= SHORT_TABLE), ("wide", table.columns.len() > WIDE_TABLE)]),
            table.rows.iter().map(row).collect::<String>()
        );
    }
    html.extend(sheet.remarks.iter().map(|remark| format!("<p>{}</p>\n", message(remark))));
    html.extend(sheet.notes.iter().map(|note| format!("<p class=\"note\">Note. {}</p>\n", message(note))));
    html
}
