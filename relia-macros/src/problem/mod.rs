//! `problem!`: expands to the same builder calls that a user could write.

mod check;
mod comments;
mod evidence;
mod external;
mod field;
mod margin;
mod mutation;
mod parse;
mod scope;
mod time;

use crate::body::{self, Names};
use crate::input::Input;
use crate::support::{Errors, Krate, allowances, bare, hidden, name_of, warning};
use parse::{Law, PairValue, Statements, Variable};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use scope::{Scope, Site};
use syn::spanned::Spanned;
use syn::{Expr, Stmt};

/// Up to this many names stay in scope in every formula, so that rustc can suggest one for a misspelling.
const SUGGESTED: usize = 64;

struct Expander<'a> {
    scope: Scope<'a>,
    root: TokenStream,
    private: TokenStream,
    errors: Errors,
    /// Statements that run before the formulas' closure takes what it captures.
    eager: Vec<TokenStream>,
    /// The arms of that closure.
    formulas: Vec<TokenStream>,
    /// Within a `for` statement or a trend: the code that binds its names in a formula.
    turn: Option<TokenStream>,
}

pub(crate) fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let (all, krate): (Statements, _) = (syn::parse2(input)?, Krate::find());
    let (scope, mut errors) = (Scope::new(&all, &krate), Errors::default());
    check::check(&scope, &mut errors);
    let (root, private) = (krate.root(), krate.private(Span::call_site()));
    let mut this = Expander {
        scope,
        root: root.clone(),
        private: private.clone(),
        errors,
        eager: Vec::new(),
        formulas: Vec::new(),
        turn: None,
    };
    for (_, local) in all.lets.iter().enumerate().filter(|(k, _)| this.scope.runs_once(*k)) {
        let statements = body::plain(&[Stmt::Local(local.clone())], &krate, &mut this.errors).statements;
        this.eager.push(quote!(#(#statements)*));
    }
    this.eager
        .push(Input::lengths(all.variables.iter().map(|variable| &variable.input).chain(all.outputs())));
    let mut steps: Vec<_> = (0..all.params.len()).map(|index| this.param(index)).collect();
    steps.extend(all.variables.iter().enumerate().map(|(index, variable)| this.variable(index, variable)));
    steps.extend(all.pairs.iter().enumerate().map(|(index, pair)| this.pair(index, pair)));
    steps.extend(all.comments.of_inputs());
    let calls: Vec<_> =
        all.externals.iter().enumerate().map(|(index, own)| this.external(index, own)).collect();
    let limits: Vec<_> = (0..all.limits.len()).map(|index| this.limit(index)).collect();
    let evidence: Vec<_> =
        all.evidence.iter().enumerate().map(|(index, own)| this.evidence(index, own)).collect();
    let warnings = unused_variables(&this.scope).into_iter().chain(all.comments.warnings());
    let Expander { errors, eager, formulas, .. } = this;
    errors.finish()?;

    let only = name_of(&all.limits[0].0);
    let system = all
        .systems
        .first()
        .map_or_else(|| quote!(#root::System::from(#only)), |(_, tree)| system(tree, &root));
    let [result, builder, table, index, request] =
        ["problem", "builder", "formulas", "index", "request"].map(hidden);
    let (limits, bound) = (limits.iter(), hidden("calls"));
    let (list, item, own) = (hidden("evidence"), hidden("item"), hidden("own"));
    let (binding, limits, seen) = if calls.is_empty() {
        (quote!(), quote!(#(#limits),*), quote!(#list))
    } else {
        (
            quote!(let #bound = [#(#calls?),*];),
            quote!(#(#private::external::calling(#limits, &#bound)),*),
            quote!(#list.into_iter().map(|#own| #private::evidence::calling(#own, &#bound))),
        )
    };
    let mut problem = quote!(#root::Problem::system(#builder, [#limits], #system));
    if !evidence.is_empty() {
        problem = quote!({
            let mut #list = ::std::vec::Vec::<#root::Evidence>::new();
            #(#evidence)*
            #problem?.with_evidence(#seen)
        });
    }
    let (allow, arms) = (allowances(), 0..formulas.len());
    Ok(quote!({
        #(#warnings)*
        #allow
        let #result = {
            #(#eager)*
            let #table = #private::Formulas::new(move |#index: usize, #item: usize, #request: &mut #private::Request<'_>| {
                let _ = #item;
                match #index {
                    #(#arms => { #formulas })*
                    _ => ::core::unreachable!(),
                }
            });
            let #item = 0_usize;
            let _ = #item;
            let mut #builder = #root::Model::builder();
            #(#builder = #builder #steps;)*
            #builder.build().and_then(|#builder| { #binding #problem })
        };
        #result
    }))
}

impl Expander<'_> {
    /// An expression of plain `f64` code. A whole number is taken as an `f64`, and so is any `count`.
    fn plain(&mut self, statements: &[Stmt], count: bool) -> TokenStream {
        if let [Stmt::Expr(expr, None)] = statements
            && let Some(value) = check::literal(expr).filter(|value| value.is_finite())
        {
            return quote!(#value);
        }
        let statements = body::plain(statements, self.scope.krate, &mut self.errors).statements;
        if count {
            quote!(({ #(#statements)* }) as ::core::primitive::f64)
        } else {
            quote!({ #(#statements)* })
        }
    }

    /// Runs `value` before the closure is made, and gives the name of the result.
    fn hoist(&mut self, ty: &TokenStream, value: &TokenStream) -> TokenStream {
        let name = hidden(&format!("value{}", self.eager.len()));
        self.eager.push(quote!(let #name: #ty = #value;));
        quote!(#name)
    }

    /// Something that converts into a `Formula`.
    fn argument(&mut self, expr: &Expr, site: Site, count: bool) -> TokenStream {
        if let (Expr::Closure(closure), Site::Variable(_)) = (bare(expr), site) {
            return self.trend(closure, site);
        }
        let uses = self.scope.uses(expr, site);
        if !uses.is_fixed() || self.turn.is_some() && check::literal(expr).is_none() {
            return self.formula(expr, site);
        }
        let value = self.plain(&[Stmt::Expr(expr.clone(), None)], count);
        if check::literal(expr).is_some() {
            value
        } else {
            self.hoist(&quote!(::core::primitive::f64), &value)
        }
    }

    fn formula(&mut self, expr: &Expr, site: Site) -> TokenStream {
        let uses = &self.scope.uses(expr, site);
        let (inputs, statements) = (self.scope.inputs(uses), self.scope.body(expr, uses));
        let source: Vec<_> = statements.iter().map(crate::source::text).collect();
        let names: Vec<_> = inputs.iter().map(|input| input.name.clone()).collect();
        let copies = body::limit(&statements, Names::Listed(&names), self.scope.krate, &mut self.errors);
        let (bindings, list) = (Input::bindings(&inputs, self.scope.krate), Input::list(&inputs));
        let (table, index, source) = (hidden("formulas"), self.formulas.len(), source.join("\n"));
        // A shared `let` may bind more than this formula needs.
        let finish = |statements: &[Stmt]| {
            let (lets, tail) = statements.split_at(uses.lets.len());
            quote!(#(#[allow(unused_variables, unused_mut)] #lets)* #(#tail)*)
        };
        let (declared, turn, item) = (self.declared_names(site), &self.turn, hidden("item"));
        let answer =
            crate::copies::answer(&copies, &quote!(#declared #turn #bindings), finish, self.scope.krate);
        self.formulas.push(answer);
        quote!(#table.get(#index, #item, #list, #source))
    }

    /// Hides whatever the surrounding code has under the problem's names, but for the name being declared. A name that
    /// the formula does not take as an input then has a type with which nothing can be done.
    fn declared_names(&self, site: Site) -> TokenStream {
        let all = self.scope.statements;
        let inputs = all.variables.iter().map(|v| &v.input.name).chain(all.params.iter().map(|p| &p.0));
        let inputs =
            inputs.chain(all.outputs().map(|output| &output.name).filter(|name| !external::is_blank(name)));
        let inputs: Vec<_> = inputs.filter(|&name| Some(name) != self.scope.own_name(site)).collect();
        let lazy = (0..all.lets.len()).filter(|&k| !self.scope.runs_once(k));
        let lazy: Vec<_> = lazy.flat_map(|k| scope::bound_names(&all.lets[k])).collect();
        let shields = Input::shields(inputs.iter().copied().chain(&lazy));
        let suggested = inputs.iter().filter(|_| inputs.len() <= SUGGESTED);
        let private = &self.private;
        quote!(#shields #(#[allow(unused_variables)] let #suggested = #private::HiddenByAMacro;)*)
    }

    fn param(&mut self, index: usize) -> TokenStream {
        if self.scope.statements.time == Some(index) {
            return self.period(index);
        }
        let (name, value) = &self.scope.statements.params[index];
        let (text, value) = (name_of(name), self.argument(value, Site::Param(index), false));
        quote!(.param(#text, #value))
    }

    fn limit(&mut self, index: usize) -> TokenStream {
        let (name, expr) = &self.scope.statements.limits[index];
        body::check_is_margin(&[Stmt::Expr(expr.clone(), None)], &mut self.errors);
        let description = self.scope.statements.comments.of_limit(name);
        let (formula, name, root) = (self.formula(expr, Site::Limit(index)), name_of(name), &self.root);
        quote!(#root::Limit::new(#name, #formula) #description)
    }

    fn variable(&mut self, index: usize, variable: &Variable) -> TokenStream {
        let definition = match &variable.law {
            Law::Block(block) => self.block(index, block, variable),
            Law::Family(call) => self.family(call, &variable.modifiers, Site::Variable(index)),
        };
        let name = name_of(&variable.input.name);
        let has_trend =
            self.scope.of_variable(index).iter().any(|own| matches!(bare(own.0), Expr::Closure(_)));
        let item = hidden("item");
        let declaration = match variable.input.count() {
            None => quote!(.variable(#name, #definition)),
            Some(length) if has_trend => quote!(.array_with(#name, #length, |#item| #definition)),
            Some(length) => quote!(.array(#name, #length, #definition)),
        };
        let timing = variable.timing.as_ref().map(|own| self.timing(&name, own, Site::Variable(index)));
        quote!(#declaration #timing)
    }

    fn family(&mut self, call: &parse::Call, modifiers: &[(Ident, Vec<Expr>)], site: Site) -> TokenStream {
        let (family, root) = (call.name.to_string(), self.root.clone());
        let arguments: Vec<_> = call.arguments.iter().map(|own| self.family_argument(own, site)).collect();
        let modifiers = modifiers.iter().map(|(name, values)| {
            let values = values.iter().map(|value| self.argument(value, site, name != "truncated"));
            quote!(.#name(#(#values),*))
        });
        quote!(#root::Family::new(#family) #(#arguments)* #(#modifiers)*)
    }

    fn family_argument(&mut self, argument: &parse::Argument, site: Site) -> TokenStream {
        let key = &argument.key;
        if !argument.is_list() {
            let value = self.argument(&argument.value, site, false);
            return quote!(.with(#key, #value));
        }
        let (private, list) = (self.private.clone(), &argument.value);
        let list = self.hoist(&quote!(_), &quote_spanned!(list.span()=> #private::list(&(#list))));
        quote!(.with_list(#key, #list))
    }

    /// `X ~ { .. }`. If it uses parameters, it runs again whenever one changes.
    fn block(&mut self, index: usize, block: &Expr, variable: &Variable) -> TokenStream {
        let (private, distribution, slice) = (self.private.clone(), hidden("distribution"), hidden("params"));
        let mut params: Vec<_> =
            self.scope.of_variable(index).into_iter().flat_map(|(_, uses)| uses.params).collect();
        params.sort_unstable();
        params.dedup();
        let mut code = |expr: &Expr, count| {
            self.plain(&self.scope.body(expr, &self.scope.uses(expr, Site::Variable(index))), count)
        };
        let value = code(block, false);
        // Braces with the user's span make rustc point at the block.
        let value = quote_spanned!(block.span()=> { #value });
        let mut made = quote!(#private::Block::distribution(#value));
        for (name, values) in &variable.modifiers {
            let values: Vec<_> = values.iter().map(|value| code(value, name != "truncated")).collect();
            made = quote!(#made.and_then(|#distribution| #distribution.#name(#(#values),*)));
        }
        let params: Vec<_> = params.iter().map(|&k| &self.scope.statements.params[k].0).collect();
        let (texts, places) = (params.iter().map(|name| name_of(name)), 0..params.len());
        let definition = if params.is_empty() {
            quote!(#private::definition(#made))
        } else {
            quote!(#private::computed(&[#(#texts),*], move |#slice| { #(let #params = #slice[#places];)* #made }))
        };
        self.hoist(&quote!(_), &definition)
    }

    fn pair(&mut self, index: usize, pair: &parse::Pair) -> TokenStream {
        let [a, b] = [pair.ends.first(), pair.ends.last()].map(|end| end.map(parse::End::text));
        match &pair.value {
            PairValue::Field(call) => self.field(pair, call, Site::Pair(index)),
            PairValue::Correlation(value) => {
                let method = Ident::new(&format!("{}elation", pair.keyword), Span::call_site());
                let value = self.argument(value, Site::Pair(index), false);
                quote!(.#method(#a, #b, #value))
            }
            PairValue::Copula(call) if call.name == "Student" => {
                let [rho, dof] = ["rho", "dof"].map(|key| {
                    let argument = call.arguments.iter().find(|argument| argument.key == key)?;
                    Some(self.argument(&argument.value, Site::Pair(index), false))
                });
                let root = &self.root;
                quote!(.copula(#a, #b, #root::Copula::student(#rho, #dof)))
            }
            PairValue::Copula(call) => {
                let Some(argument) = call.arguments.first() else { return TokenStream::new() };
                let (value, name, key, private) = (
                    self.argument(&argument.value, Site::Pair(index), false),
                    call.name.to_string(),
                    &argument.key,
                    &self.private,
                );
                quote!(.copula(#a, #b, #private::copula(#name, #key, #value)))
            }
        }
    }
}

/// A tree that `check` has passed.
fn system(tree: &Expr, root: &TokenStream) -> TokenStream {
    let Expr::Call(call) = bare(tree) else {
        let name = quote!(#tree).to_string().trim_matches(['(', ')']).trim_start_matches("r#").to_owned();
        return quote!(#root::System::from(#name));
    };
    let kind = &call.func;
    let k = call.args.first().filter(|_| quote!(#kind).to_string() == "k_of_n");
    let members = call.args.iter().skip(k.iter().len()).map(|member| system(member, root));
    let k = k.iter();
    quote!(#root::System::#kind(#(#k,)* [#(#members),*]))
}

fn unused_variables(scope: &Scope) -> Vec<TokenStream> {
    let all = scope.statements;
    let mut used = vec![false; all.variables.len()];
    for (index, (_, expr)) in all.limits.iter().enumerate() {
        scope.uses(expr, Site::Limit(index)).variables.into_iter().for_each(|i| used[i] = true);
    }
    for (index, external) in all.externals.iter().enumerate() {
        let inputs = external.values().flat_map(|value| scope.uses(value, Site::External(index)).variables);
        inputs.for_each(|i| used[i] = true);
    }
    for (index, group) in all.evidence.iter().enumerate() {
        let inputs = group.expressions().flat_map(|value| scope.uses(value, Site::Evidence(index)).variables);
        inputs.for_each(|i| used[i] = true);
    }
    for index in (0..used.len()).rev() {
        if used[index] {
            scope
                .of_variable(index)
                .into_iter()
                .flat_map(|(_, uses)| uses.variables)
                .for_each(|i| used[i] = true);
        }
    }
    let unused =
        all.variables.iter().zip(used).filter(|(_, used)| !used).map(|(variable, _)| &variable.input.name);
    let note = |name: &Ident| {
        format!("no limit uses the variable `{name}`; use it, remove it, or name it `_{name}`")
    };
    unused.filter(|name| !name_of(name).starts_with('_')).map(|name| warning(name, &note(name))).collect()
}
