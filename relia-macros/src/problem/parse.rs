//! The statements of `problem!`.

use super::comments::Comments;
use super::evidence::Group;
use super::external::External;
use super::time::Timing;
use crate::input::Input;
use crate::support::{bare, name_of};
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, LitInt, Local, Stmt, Token, parenthesized, token};

#[derive(Default)]
pub(super) struct Statements {
    pub(super) variables: Vec<Variable>,
    pub(super) params: Vec<(Ident, Expr)>,
    /// The place of the time among the parameters. Its value there is the period.
    pub(super) time: Option<usize>,
    pub(super) lets: Vec<Local>,
    pub(super) pairs: Vec<Pair>,
    pub(super) limits: Vec<(Ident, Expr)>,
    pub(super) externals: Vec<External>,
    pub(super) evidence: Vec<Group>,
    pub(super) systems: Vec<(Ident, Expr)>,
    /// For each `let`: how many variables, parameters, pairs, limits, externals and groups of evidence come before it.
    pub(super) places: Vec<[usize; 6]>,
    pub(super) comments: Comments,
}

pub(super) struct Variable {
    pub(super) input: Input,
    pub(super) law: Law,
    pub(super) modifiers: Vec<(Ident, Vec<Expr>)>,
    pub(super) timing: Option<Timing>,
}

pub(super) enum Law {
    Family(Call),
    Block(Expr),
}

/// `Name(key = value, ..)`. A fractile is split into its two numbers, and an array literal into its items.
pub(super) struct Call {
    pub(super) name: Ident,
    pub(super) arguments: Vec<Argument>,
}

pub(super) struct Argument {
    pub(super) key: String,
    pub(super) token: Ident,
    pub(super) value: Expr,
}

impl Argument {
    /// Whether it is a whole list, such as `values = &levels`.
    pub(super) fn is_list(&self) -> bool {
        is_list(&self.key)
    }
}

fn is_list(key: &str) -> bool {
    matches!(key, "values" | "weights")
}

/// `corr(a, b) = value`, `copula(a, b) = Name(..)`, or `corr(c) = Kernel(..)`.
pub(super) struct Pair {
    pub(super) keyword: Ident,
    /// Two, or the one array of a field.
    pub(super) ends: Vec<End>,
    pub(super) value: PairValue,
}

impl Pair {
    /// What follows the `keyword`.
    fn parse(keyword: Ident, input: ParseStream) -> syn::Result<Self> {
        let inside;
        parenthesized!(inside in input);
        let first: End = inside.parse()?;
        let is_field = inside.is_empty() && first.index.is_none() && keyword != "copula";
        let mut ends = vec![first];
        if !is_field {
            inside.parse::<Token![,]>()?;
            ends.push(inside.parse()?);
        }
        input.parse::<Token![=]>()?;
        let value = if is_field {
            if !(input.peek(syn::Ident) && input.peek2(token::Paren)) {
                let name = &ends[0].name;
                return Err(input.error(format!(
                    "expected a kernel, as in `{keyword}({name}) = Exponential(length = 2.0, at = &points);`, or two variables on the left"
                )));
            }
            PairValue::Field(input.parse()?)
        } else if keyword == "copula" {
            PairValue::Copula(input.parse()?)
        } else {
            PairValue::Correlation(input.parse()?)
        };
        Ok(Self { keyword, ends, value })
    }

    pub(super) fn is_field_of(&self, array: &Ident) -> bool {
        matches!(self.value, PairValue::Field(_)) && self.ends[0].name == *array
    }
}

pub(super) enum PairValue {
    Correlation(Box<Expr>),
    Copula(Call),
    Field(Call),
}

impl PairValue {
    pub(super) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Correlation(value) => vec![value],
            Self::Copula(call) | Self::Field(call) => {
                call.arguments.iter().map(|argument| &argument.value).collect()
            }
        }
    }
}

/// `X` or `q[3]`.
pub(super) struct End {
    pub(super) name: Ident,
    pub(super) index: Option<LitInt>,
}

impl End {
    pub(super) fn text(&self) -> String {
        let index = self.index.as_ref().map_or(String::new(), |index| format!("[{}]", index.base10_digits()));
        name_of(&self.name) + &index
    }
}

impl ToTokens for End {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.name.to_tokens(tokens);
    }
}

impl Parse for End {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = input.parse()?;
        if !input.peek(token::Bracket) {
            return Ok(Self { name, index: None });
        }
        let inside;
        syn::bracketed!(inside in input);
        Ok(Self { name, index: Some(inside.parse()?) })
    }
}

impl Parse for Call {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name: Ident = input.parse()?;
        if !input.peek(token::Paren) {
            let advice = format!(
                "write `Normal(mean = 10.0, sd = 2.0)`, or put your own distribution in braces: `{{ {name} }}`"
            );
            return Err(syn::Error::new(
                name.span(),
                format!("expected named arguments after `{name}`; {advice}"),
            ));
        }
        let (inside, mut arguments);
        parenthesized!(inside in input);
        arguments = Vec::new();
        while !inside.is_empty() {
            if !(inside.peek(syn::Ident) && inside.peek2(Token![=])) {
                let needed = relia_rules::family(&name.to_string())
                    .ok()
                    .and_then(|rules| rules.check_names(&[]).err());
                let advice = needed.map_or(String::new(), |fault| format!(": {fault}"));
                return Err(inside.error(format!("arguments are written `name = value`{advice}")));
            }
            let (token, _, value): (Ident, Token![=], Expr) =
                (inside.parse()?, inside.parse()?, inside.parse()?);
            let key = name_of(&token);
            match bare(&value) {
                Expr::Tuple(pair) if key == "fractile" && pair.elems.len() == 2 => {
                    arguments.push(Argument { key, token: token.clone(), value: pair.elems[1].clone() });
                    arguments.push(Argument {
                        key: relia_rules::FRACTILE_PROBABILITY.into(),
                        token,
                        value: pair.elems[0].clone(),
                    });
                }
                Expr::Array(list) if is_list(&key) && !list.elems.is_empty() => {
                    arguments.extend(list.elems.iter().enumerate().map(|(k, item)| Argument {
                        key: format!("{key}[{k}]"),
                        token: token.clone(),
                        value: item.clone(),
                    }));
                }
                _ if key == "fractile" => {
                    return Err(syn::Error::new_spanned(
                        value,
                        "a fractile is `(probability, value)`, as in `(0.05, 355.0)`",
                    ));
                }
                _ => arguments.push(Argument { key, token, value }),
            }
            if !inside.is_empty() {
                inside.parse::<Token![,]>()?;
            }
        }
        Ok(Self { name, arguments })
    }
}

impl Parse for Variable {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = input.parse()?;
        let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse::<syn::Type>()).transpose()?;
        input.parse::<Token![~]>()?;
        let law = if input.peek(token::Brace) {
            Law::Block(Expr::Block(input.parse()?))
        } else {
            Law::Family(input.parse()?)
        };
        let mut modifiers = parse_modifiers(input)?;
        let timing = Timing::take(&mut modifiers)?;
        Ok(Self { input: Input::new(name, ty.as_ref())?, law, modifiers, timing })
    }
}

pub(super) fn parse_modifiers(input: ParseStream) -> syn::Result<Vec<(Ident, Vec<Expr>)>> {
    let mut modifiers = Vec::new();
    while input.parse::<Option<Token![.]>>()?.is_some() {
        let (name, inside);
        name = input.parse()?;
        parenthesized!(inside in input);
        modifiers.push((name, inside.parse_terminated(Expr::parse, Token![,])?.into_iter().collect()));
    }
    Ok(modifiers)
}

fn assigned(input: ParseStream) -> syn::Result<Expr> {
    input.parse::<Token![=]>()?;
    input.parse()
}

impl Parse for Statements {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut all = Self::default();
        while !input.is_empty() {
            all.comments.read(input)?;
            if input.peek(Token![let]) {
                if let Stmt::Local(local) = input.parse()? {
                    all.lets.push(local);
                    all.places.push([
                        all.variables.len(),
                        all.params.len(),
                        all.pairs.len(),
                        all.limits.len(),
                        all.externals.len(),
                        all.evidence.len(),
                    ]);
                }
                continue;
            }
            if input.peek(Token![for]) {
                all.evidence.push(input.parse()?);
                input.parse::<Option<Token![;]>>()?;
                continue;
            }
            if input.peek2(Token![~]) || input.peek2(Token![:]) && !input.peek2(Token![::]) {
                all.variables.push(input.parse()?);
            } else {
                all.keyword_statement(input)?;
            }
            if !input.is_empty() {
                all.comments.last_end = Some(input.parse::<Token![;]>()?.span);
            }
        }
        Ok(all)
    }
}

impl Statements {
    /// The outputs of all the `external` statements.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &Input> {
        self.externals.iter().flat_map(|external| &external.outputs)
    }

    fn keyword_statement(&mut self, input: ParseStream) -> syn::Result<()> {
        if !input.peek(syn::Ident) {
            return Err(input.error("expected a declaration; other code goes before `problem!`, or inside a block: `let m = { .. };`"));
        }
        let keyword: Ident = input.parse()?;
        match keyword.to_string().as_str() {
            "limit" if input.peek(Token![=]) => {
                return Err(input.error("a limit needs a name, as in `limit bending = ..`"));
            }
            "limit" => self.limits.push((input.parse()?, assigned(input)?)),
            "param" => {
                let name = input.parse()?;
                if input.parse::<Option<Token![:]>>()?.is_some() && !crate::support::is_f64(&input.parse()?) {
                    return Err(syn::Error::new(keyword.span(), "a parameter is an `f64`"));
                }
                self.params.push((name, assigned(input)?));
            }
            "time" if !input.peek(Token![=]) => {
                if self.time.replace(self.params.len()).is_some() {
                    return Err(syn::Error::new(
                        keyword.span(),
                        relia_rules::Fault::duplicate("statement", "time"),
                    ));
                }
                let (name, period) = (input.parse()?, assigned(input)?);
                super::time::ends(&period)?;
                self.params.push((name, period));
            }
            "time" if matches!(assigned(&input.fork()), Ok(Expr::Range(_))) => {
                return Err(input.error("the time needs a name, as in `time t = 0.0..=50.0;`"));
            }
            "external" if !input.peek(Token![=]) => self.externals.push(input.parse()?),
            "given" | "observe" if !input.peek(Token![=]) => {
                self.evidence.push(Group::single(&keyword, input)?)
            }
            "system" => self.systems.push((keyword, assigned(input)?)),
            "corr" | "rank_corr" | "normal_corr" | "copula" => self.pairs.push(Pair::parse(keyword, input)?),
            other if input.peek(Token![=]) => {
                let advice = format!(
                    "write `{other} ~ Family(..)`, `let {other} = ..`, `param {other} = ..` or `limit {other} = ..`"
                );
                return Err(syn::Error::new(keyword.span(), format!("what is `{other}`? {advice}")));
            }
            other => {
                let known = [
                    "limit",
                    "param",
                    "let",
                    "system",
                    "corr",
                    "rank_corr",
                    "normal_corr",
                    "copula",
                    "external",
                    "given",
                    "observe",
                    "time",
                ];
                return Err(syn::Error::new(
                    keyword.span(),
                    relia_rules::Fault::unknown("statement", other, known),
                ));
            }
        }
        Ok(())
    }
}
