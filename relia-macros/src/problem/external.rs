//! `external tip, stress = frame(E, I, P);`: outputs of a model that relia can only run.

use super::Expander;
use super::scope::{Scope, Site};
use crate::input::Input;
use crate::support::{Errors, at, bare, hidden, name_of};
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use relia_rules::Fault;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Expr, Token};

pub(super) struct External {
    pub(super) outputs: Vec<Input>,
    model: Expr,
    arguments: Vec<Argument>,
}

/// `E`, or `I = b*h.powi(3)/12.0`. An expression with no name goes by its own text.
struct Argument {
    name: String,
    value: Expr,
}

/// Whether an output is written `_`.
pub(super) fn is_blank(name: &Ident) -> bool {
    name == "_"
}

fn plain_name(expr: &Expr) -> Option<&Ident> {
    if let Expr::Path(path) = bare(expr) { path.path.get_ident() } else { None }
}

impl Argument {
    fn new(written: Expr) -> Self {
        if let Expr::Assign(assignment) = &written
            && let Some(name) = plain_name(&assignment.left)
        {
            return Self { name: name_of(name), value: (*assignment.right).clone() };
        }
        Self {
            name: plain_name(&written).map_or_else(|| crate::source::text(&written), name_of),
            value: written,
        }
    }
}

impl Parse for External {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        const FORM: &str = "write `external tip, stress = frame(E, I, P);`";
        let mut outputs = Vec::new();
        loop {
            // An output that is not wanted still takes its place.
            let name = match input.parse::<Option<Token![_]>>()? {
                Some(blank) => Ident::new("_", blank.span),
                None => input.parse().map_err(|error| {
                    syn::Error::new(error.span(), format!("expected the name of an output; {FORM}"))
                })?,
            };
            let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse::<syn::Type>()).transpose()?;
            outputs.push(Input::new(name, ty.as_ref())?);
            if input.parse::<Option<Token![,]>>()?.is_none() {
                break;
            }
        }
        input.parse::<Token![=]>()?;
        let value: Expr = input.parse()?;
        match bare(&value) {
            Expr::Call(call) if !call.args.is_empty() => {
                let arguments = call.args.iter().cloned().map(Argument::new).collect();
                Ok(Self { outputs, model: bare(&call.func).clone(), arguments })
            }
            _ => Err(syn::Error::new_spanned(value, format!("expected a model and its inputs; {FORM}"))),
        }
    }
}

impl External {
    pub(super) fn values(&self) -> impl Iterator<Item = &Expr> {
        self.arguments.iter().map(|argument| &argument.value)
    }
}

/// Only a limit or evidence may use an output, and a model's inputs must differ in name.
pub(super) fn check(scope: &Scope, errors: &mut Errors) {
    let all = scope.statements;
    let mut refuse = |expr: &Expr, outputs: &[usize]| {
        // A name that is given twice has its own error.
        let output = outputs.first().and_then(|&k| all.outputs().nth(k));
        if let Some(output) = output.filter(|own| scope.variable(&own.name).is_none()) {
            let advice = "to feed one program with another's results, run both from one script or closure";
            errors.on(
                expr,
                format!(
                    "`{}` is an external output, which only a limit or evidence may use; {advice}",
                    output.name
                ),
            );
        }
    };
    for (expr, uses) in (0..all.variables.len()).flat_map(|index| scope.of_variable(index)) {
        refuse(expr, &uses.outputs);
    }
    for (index, pair) in all.pairs.iter().enumerate() {
        for value in pair.value.expressions() {
            refuse(value, &scope.uses(value, Site::Pair(index)).outputs);
        }
    }
    for (index, external) in all.externals.iter().enumerate() {
        external.values().for_each(|value| refuse(value, &scope.uses(value, Site::External(index)).outputs));
    }
    for arguments in all.externals.iter().map(|external| &external.arguments) {
        for (place, argument) in arguments.iter().enumerate() {
            if arguments[..place].iter().any(|earlier| earlier.name == argument.name) {
                errors.on(&argument.value, Fault::duplicate("input", &argument.name));
            }
        }
    }
}

impl Expander<'_> {
    /// An expression that gives the statement's `Call`, or its error.
    pub(super) fn external(&mut self, index: usize, external: &External) -> TokenStream {
        let (private, all, slice) = (self.private.clone(), self.scope.statements, hidden("inputs"));
        let (mut inputs, mut given, mut picks) = (Vec::new(), Vec::new(), Vec::new());
        for Argument { name, value } in &external.arguments {
            let variable = plain_name(value).and_then(|own| self.scope.variable(own));
            let variable = variable.map(|place| &all.variables[place].input);
            given.push(if let Some(variable) = variable {
                let list = Input::list([variable]);
                quote!(#private::external::Given::Name(#list))
            } else {
                let formula = self.formula(value, Site::External(index));
                quote!(#private::external::Given::Formula(#formula))
            });
            let length = variable.and_then(Input::count);
            inputs.push(match &length {
                Some(length) => quote!((#name, ::core::option::Option::Some(#length))),
                None => quote!((#name, ::core::option::Option::None)),
            });
            picks.push(match length {
                None => quote!(#private::scalar(&mut #slice)),
                Some(length) if variable.is_some_and(Input::is_slice) => {
                    quote!(#private::slice(&mut #slice, #length).to_vec())
                }
                Some(length) => quote!(#private::array::<_, { #length }>(&mut #slice)),
            });
        }
        let (model, outputs) = (&external.model, Input::list(&external.outputs));
        let picks = quote_spanned!(at(model.span())=> (#(#picks,)*));
        let model = quote_spanned!(at(model.span())=> &#model);
        quote!(#private::external::call(
            #model,
            move |mut #slice: &[::core::primitive::f64]| #picks,
            &[#(#inputs),*],
            ::std::vec![#(#given),*],
            #outputs,
        ))
    }
}
