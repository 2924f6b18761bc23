//! What each expression of a problem depends on.

use super::parse::Statements;
use crate::body;
use crate::support::{Errors, Input, Krate};
use proc_macro2::Ident;
use syn::visit::Visit;
use syn::{Expr, Local, Stmt};

pub(super) struct Scope<'a> {
    pub(super) statements: &'a Statements,
    pub(super) krate: &'a Krate,
    lets: Vec<Let>,
}

struct Let {
    names: Vec<Ident>,
    uses: Uses,
    /// A closure may be given random arguments, and a `let mut` a random value, so each formula has its own.
    is_open: bool,
}

/// Indices into the problem's lists, in ascending order.
#[derive(Clone, Default)]
pub(super) struct Uses {
    pub(super) variables: Vec<usize>,
    pub(super) params: Vec<usize>,
    /// The `let`s that must run with the formula. The others run once, before the problem is built.
    pub(super) lets: Vec<usize>,
}

impl Uses {
    pub(super) fn is_fixed(&self) -> bool {
        self.variables.is_empty() && self.params.is_empty() && self.lets.is_empty()
    }
}

pub(super) fn bound_names(local: &Local) -> Vec<Ident> {
    bindings(local).into_iter().map(|binding| binding.ident).collect()
}

fn bindings(local: &Local) -> Vec<syn::PatIdent> {
    struct Collect(Vec<syn::PatIdent>);
    impl Visit<'_> for Collect {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0.push(binding.clone());
        }
    }
    let mut names = Collect(Vec::new());
    names.visit_pat(&local.pat);
    names.0
}

impl<'a> Scope<'a> {
    pub(super) fn new(statements: &'a Statements, krate: &'a Krate) -> Self {
        let mut scope = Self { statements, krate, lets: Vec::new() };
        for local in &statements.lets {
            let uses = scope.uses_in(Stmt::Local(local.clone()), None);
            let is_open = local.init.as_ref().is_some_and(|init| matches!(*init.expr, Expr::Closure(_)))
                || bindings(local).iter().any(|b| b.mutability.is_some());
            scope.lets.push(Let { names: bound_names(local), uses, is_open });
        }
        scope
    }

    pub(super) fn runs_once(&self, index: usize) -> bool {
        self.lets[index].uses.is_fixed() && !self.lets[index].is_open
    }

    /// `own` is the name being declared, which in its own arguments still means the surrounding code's.
    pub(super) fn uses(&self, expr: &Expr, own: Option<&Ident>) -> Uses {
        self.uses_in(Stmt::Expr(expr.clone(), None), own)
    }

    pub(super) fn free_names(&self, statement: Stmt) -> Vec<Ident> {
        body::plain(&[statement], self.krate, &mut Errors::default()).free
    }

    fn uses_in(&self, statement: Stmt, own: Option<&Ident>) -> Uses {
        let mut uses = Uses::default();
        for name in self.free_names(statement).iter().filter(|&name| Some(name) != own) {
            uses.variables.extend(self.variable(name));
            uses.params.extend(self.statements.params.iter().position(|param| param.0 == *name));
            if let Some(index) =
                self.lets.iter().position(|known| known.names.contains(name)).filter(|&i| !self.runs_once(i))
            {
                let inner = &self.lets[index].uses;
                uses.variables.extend(&inner.variables);
                uses.params.extend(&inner.params);
                uses.lets.extend(inner.lets.iter().chain([&index]));
            }
        }
        for list in [&mut uses.variables, &mut uses.params, &mut uses.lets] {
            list.sort_unstable();
            list.dedup();
        }
        uses
    }

    pub(super) fn variable(&self, name: &Ident) -> Option<usize> {
        self.statements.variables.iter().position(|variable| variable.input.name == *name)
    }

    pub(super) fn inputs(&self, uses: &Uses) -> Vec<Input> {
        let params = uses.params.iter().map(|&k| Input {
            name: self.statements.params[k].0.clone(),
            length: None,
            mutable: false,
        });
        uses.variables.iter().map(|&i| self.statements.variables[i].input.clone()).chain(params).collect()
    }

    /// The `let`s that `expr` needs, then `expr` itself.
    pub(super) fn body(&self, expr: &Expr, uses: &Uses) -> Vec<Stmt> {
        uses.lets
            .iter()
            .map(|&k| Stmt::Local(self.statements.lets[k].clone()))
            .chain([Stmt::Expr(expr.clone(), None)])
            .collect()
    }

    /// What a variable's definition depends on.
    pub(super) fn of_variable(&self, index: usize) -> Vec<(&'a Expr, Uses)> {
        let variable = &self.statements.variables[index];
        let own: Vec<&Expr> = match &variable.law {
            super::parse::Law::Family(call) => {
                call.arguments.iter().map(|argument| &argument.value).collect()
            }
            super::parse::Law::Block(block) => vec![block],
        };
        let all = own.into_iter().chain(variable.modifiers.iter().flat_map(|modifier| &modifier.1));
        all.map(|expr| (expr, self.uses(expr, Some(&variable.input.name)))).collect()
    }
}
