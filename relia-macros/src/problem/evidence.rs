//! `given` and `observe`, alone or within a `for` statement.

use super::check::{blame, literal, modifiers};
use super::parse::{Call, parse_modifiers};
use super::scope::{Scope, Site, bound_names, pattern_names};
use super::{Expander, margin};
use crate::support::{Errors, at, bare, hidden, identifiers};
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use relia_rules::Fault;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Expr, Local, Pat, Stmt, Token, token};

/// One statement of evidence, or a loop of several.
pub(super) struct Group {
    /// `for pattern in items`.
    pub(super) each: Option<(Pat, Expr)>,
    statements: Vec<Statement>,
}

enum Statement {
    /// The parts of the condition that `&&` joins: each with its margin, and as it was written.
    Given(Vec<(Expr, Expr)>),
    Observe {
        value: Box<Expr>,
        family: Call,
        modifiers: Vec<(Ident, Vec<Expr>)>,
    },
}

impl Statement {
    /// What follows the `keyword`.
    fn parse(keyword: &Ident, input: ParseStream) -> syn::Result<Self> {
        const FORM: &str = "write `observe 6.0 ~ Normal(mean = R, sd = 1.0);`";
        let first: Expr = input.parse()?;
        if keyword == "given" {
            return Ok(Self::Given(margin::parts(&first)?));
        }
        if input.parse::<Option<Token![~]>>()?.is_none() || input.peek(token::Brace) {
            return Err(input.error(format!("expected `~` and a family; {FORM}")));
        }
        Ok(Self::Observe {
            value: Box::new(first),
            family: input.parse()?,
            modifiers: parse_modifiers(input)?,
        })
    }

    fn formulas(&mut self) -> impl Iterator<Item = &mut Expr> {
        let all: Vec<&mut Expr> = match self {
            Self::Given(parts) => parts.iter_mut().map(|part| &mut part.0).collect(),
            Self::Observe { value, family, modifiers } => {
                let arguments = family.arguments.iter_mut().map(|argument| &mut argument.value);
                arguments
                    .chain(modifiers.iter_mut().flat_map(|modifier| &mut modifier.1))
                    .chain([&mut **value])
                    .collect()
            }
        };
        all.into_iter()
    }

    fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Given(parts) => parts.iter().map(|part| &part.0).collect(),
            Self::Observe { value, family, modifiers } => {
                let arguments = family.arguments.iter().map(|argument| &argument.value);
                arguments.chain(modifiers.iter().flat_map(|modifier| &modifier.1)).chain([&**value]).collect()
            }
        }
    }
}

/// Puts those `let`s of a loop that an expression mentions into a block with it.
fn prefix(expr: &mut Expr, lets: &[Local]) {
    let mut mentioned = identifiers(quote!(#expr));
    let mut needed = Vec::new();
    for local in lets.iter().rev() {
        if bound_names(local).iter().any(|name| mentioned.contains(name)) {
            mentioned.extend(identifiers(quote!(#local)));
            needed.insert(0, local);
        }
    }
    if !needed.is_empty() {
        *expr = syn::parse_quote_spanned!(at(expr.span())=> { #(#needed)* #expr });
    }
}

impl Parse for Group {
    /// A `for` statement.
    fn parse(input: ParseStream) -> syn::Result<Self> {
        input.parse::<Token![for]>()?;
        let pattern = Pat::parse_single(input)?;
        input.parse::<Token![in]>()?;
        let items = Expr::parse_without_eager_brace(input)?;
        let inside;
        syn::braced!(inside in input);
        let mut statements = Vec::new();
        let mut lets = Vec::new();
        while !inside.is_empty() {
            if inside.peek(Token![let]) {
                if let Stmt::Local(local) = inside.parse()? {
                    lets.push(local);
                }
                continue;
            }
            let keyword =
                inside.fork().parse::<Ident>().ok().filter(|own| own == "given" || own == "observe");
            if keyword.is_none() {
                return Err(inside.error(
                    "a `for` statement holds only `let`, `given` and `observe`; choose its items with `filter` or `flat_map`, or write `given if a { .. } else { .. };`",
                ));
            }
            let mut statement = Statement::parse(&inside.parse()?, &inside)?;
            statement.formulas().for_each(|formula| prefix(formula, &lets));
            statements.push(statement);
            if !inside.is_empty() {
                inside.parse::<Token![;]>()?;
            }
        }
        if statements.is_empty() {
            return Err(syn::Error::new_spanned(
                pattern,
                "a `for` statement needs a `given` or an `observe`; other code goes before `problem!`",
            ));
        }
        Ok(Self { each: Some((pattern, items)), statements })
    }
}

impl Group {
    pub(super) fn single(keyword: &Ident, input: ParseStream) -> syn::Result<Self> {
        Ok(Self { each: None, statements: vec![Statement::parse(keyword, input)?] })
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.statements.iter().flat_map(Statement::expressions).chain(self.each.iter().map(|each| &each.1))
    }

    /// The names that the loop binds.
    pub(super) fn names(&self) -> Vec<Ident> {
        self.each.iter().flat_map(|each| pattern_names(&each.0)).collect()
    }
}

/// `declared` is all the problem's own names.
pub(super) fn check(scope: &Scope, declared: &[Ident], errors: &mut Errors) {
    for (index, group) in scope.statements.evidence.iter().enumerate() {
        let uses = |expr: &Expr| scope.uses(expr, Site::Evidence(index));
        for name in group.names().iter().filter(|name| declared.contains(name)) {
            errors.on(name, Fault::duplicate("name", name.to_string()));
        }
        if let Some((_, items)) = group.each.as_ref().filter(|each| !uses(&each.1).is_fixed()) {
            errors.on(items, "a `for` statement runs over plain data; for an array of variables, write `for i in 0..n`, and index it");
        }
        for statement in &group.statements {
            let Statement::Observe { value, family, modifiers: own } = statement else { continue };
            if !(uses(value).variables.is_empty() && uses(value).outputs.is_empty()) {
                let advice = "write what was read on the left, and the variables in the family, as in `observe 6.0 ~ Normal(mean = R, sd = 1.0);`";
                errors.on(value, format!("a reading cannot be random; {advice}"));
            }
            let name = family.name.to_string();
            let values: Vec<_> =
                family.arguments.iter().map(|own| (own.key.as_str(), literal(&own.value))).collect();
            relia_rules::check_observed(&name, &values).unwrap_or_else(|fault| blame(family, &fault, errors));
            if let Some(Err(fault)) = literal(value).map(|own| relia_rules::check_reading(&name, own)) {
                errors.on(value, fault);
            }
            modifiers(own, errors);
        }
    }
}

impl Expander<'_> {
    /// Code that adds the group's statements to `hidden("evidence")`.
    pub(super) fn evidence(&mut self, index: usize, group: &Group) -> TokenStream {
        let site = Site::Evidence(index);
        let (list, item) = (hidden("evidence"), hidden("item"));
        let [turns, count, samples] =
            ["turns", "count", "samples"].map(|name| hidden(&format!("{name}{index}")));
        let names = group.names();
        self.turn = group.each.as_ref().map(|_| {
            quote!(#[allow(unused_variables)] let (#(#names,)*) = ::core::clone::Clone::clone(&#turns[#item]);)
        });
        // Readings that are plain data are taken before the formulas' closure moves anything.
        let mut readings = Vec::new();
        let mut statements = Vec::new();
        for statement in &group.statements {
            match statement {
                Statement::Given(parts) => statements.extend(parts.iter().map(|part| self.given(part, site))),
                Statement::Observe { value, family, modifiers } => {
                    let (family, root) = (self.family(family, modifiers, site), self.root.clone());
                    if self.scope.uses(value, site).is_fixed() {
                        let place = readings.len();
                        readings.push(self.readings(value));
                        statements.push(quote!(#root::Evidence::readings(&#samples[#item][#place], #family)));
                        continue;
                    }
                    // Readings that follow the parameters are taken one by one.
                    let values = if let Expr::Array(list) = bare(value) {
                        list.elems.iter().collect()
                    } else {
                        vec![&**value]
                    };
                    for value in values {
                        let value = self.argument(value, site, false);
                        statements.push(quote!(#root::Evidence::observed(#value, #family)));
                    }
                }
            }
        }
        self.turn = None;
        let (private, root, width) = (&self.private, &self.root, readings.len());
        let Some((pattern, items)) = &group.each else {
            self.eager.push(quote!(let #samples: [[#root::Sample; #width]; 1] = [[#(#readings),*]];));
            return quote!(#(#list.push(#statements);)*);
        };
        self.eager.push(quote! {
            let (mut #turns, mut #samples) = (::std::vec::Vec::new(), ::std::vec::Vec::<[#root::Sample; #width]>::new());
            for #pattern in ::core::iter::Iterator::take(::core::iter::IntoIterator::into_iter(#items), #private::evidence::MAX_TURNS) {
                #samples.push([#(#readings),*]);
                #turns.push((#(#names.to_owned(),)*));
            }
            let #count = #turns.len();
        });
        quote!(for #item in 0..#count { #(#list.push(#private::evidence::in_turn(#statements, #item));)* })
    }

    fn given(&mut self, (margin, written): &(Expr, Expr), site: Site) -> TokenStream {
        let (formula, text) = (self.formula(margin, site), crate::source::text(written));
        let private = &self.private;
        quote!(#private::evidence::given(#formula, #text))
    }

    /// An expression that gives a `Sample`.
    fn readings(&mut self, value: &Expr) -> TokenStream {
        // A name is only borrowed, so that the user keeps the readings.
        let code = match bare(value) {
            Expr::Path(_) | Expr::Reference(_) | Expr::Field(_) | Expr::Index(_) | Expr::Array(_) => {
                quote!(#value)
            }
            _ => self.plain(&[Stmt::Expr(value.clone(), None)], false),
        };
        let private = &self.private;
        quote_spanned!(at(value.span())=> #private::evidence::sample(&(#code)))
    }
}
