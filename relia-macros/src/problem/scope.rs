//! What each expression of a problem depends on.

use super::mutation::possibly_changed;
use super::parse::Statements;
use crate::body;
use crate::input::Input;
use crate::support::{Errors, Krate, identifiers};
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
    /// The earlier `let`s whose values this one may change.
    changes: Vec<usize>,
    /// Whether its value may hold a mutable borrow, through which a later `let` could change an earlier one.
    borrows: bool,
}

/// A statement that holds expressions, by its place in one of the problem's lists.
#[derive(Clone, Copy)]
pub(super) enum Site {
    Variable(usize),
    Param(usize),
    Pair(usize),
    Limit(usize),
    External(usize),
    Evidence(usize),
}

/// Indices into the problem's lists, in ascending order.
#[derive(Clone, Default)]
pub(super) struct Uses {
    pub(super) variables: Vec<usize>,
    pub(super) params: Vec<usize>,
    pub(super) outputs: Vec<usize>,
    /// The `let`s that must run with the formula. The others run once, before the problem is built.
    pub(super) lets: Vec<usize>,
}

impl Uses {
    pub(super) fn is_fixed(&self) -> bool {
        self.variables.is_empty() && self.params.is_empty() && self.outputs.is_empty() && self.lets.is_empty()
    }
}

pub(super) fn bound_names(local: &Local) -> Vec<Ident> {
    pattern_names(&local.pat)
}

pub(super) fn pattern_names(pattern: &syn::Pat) -> Vec<Ident> {
    bindings(pattern).into_iter().map(|binding| binding.ident).collect()
}

fn bindings(pattern: &syn::Pat) -> Vec<syn::PatIdent> {
    struct Collect(Vec<syn::PatIdent>);
    impl Visit<'_> for Collect {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0.push(binding.clone());
        }
    }
    let mut names = Collect(Vec::new());
    names.visit_pat(pattern);
    names.0
}

/// Whether `&mut`, or a method such as `iter_mut`, stands in the statement's value.
fn has_mutable_borrow(local: &Local) -> bool {
    let value = local.init.as_ref().map(|init| quote::ToTokens::to_token_stream(&init.expr));
    identifiers(value.unwrap_or_default())
        .iter()
        .any(|name| name == "mut" || name.to_string().contains("_mut"))
}

impl<'a> Scope<'a> {
    pub(super) fn new(statements: &'a Statements, krate: &'a Krate) -> Self {
        let mut scope = Self { statements, krate, lets: Vec::new() };
        for local in &statements.lets {
            let uses = scope.uses_in(Stmt::Local(local.clone()), None, scope.lets.len());
            let is_open = local.init.as_ref().is_some_and(|init| matches!(*init.expr, Expr::Closure(_)))
                || bindings(&local.pat).iter().any(|b| b.mutability.is_some());
            let changes = scope.changed_by(local);
            let borrows = !changes.is_empty() && has_mutable_borrow(local);
            scope.lets.push(Let { names: bound_names(local), uses, is_open, changes, borrows });
        }
        scope
    }

    /// The earlier `let`s that a new one may change, directly or through a borrow.
    fn changed_by(&self, local: &Local) -> Vec<usize> {
        let targets = possibly_changed(local);
        let mentioned = self.free_names(Stmt::Local(local.clone()));
        let mut changes = Vec::new();
        for (index, earlier) in self.lets.iter().enumerate() {
            let is_among = |names: &[Ident]| earlier.names.iter().any(|name| names.contains(name));
            if earlier.is_open && is_among(&targets) || earlier.borrows && is_among(&mentioned) {
                changes.push(index);
                changes.extend(&earlier.changes);
            }
        }
        changes
    }

    pub(super) fn runs_once(&self, index: usize) -> bool {
        self.lets[index].uses.is_fixed() && !self.lets[index].is_open
    }

    /// The name being declared, which in its own arguments still means the surrounding code's.
    pub(super) fn own_name(&self, site: Site) -> Option<&'a Ident> {
        match site {
            Site::Variable(index) => Some(&self.statements.variables[index].input.name),
            Site::Param(index) => Some(&self.statements.params[index].0),
            Site::Pair(_) | Site::Limit(_) | Site::External(_) | Site::Evidence(_) => None,
        }
    }

    pub(super) fn uses(&self, expr: &Expr, site: Site) -> Uses {
        let (list, index) = match site {
            Site::Variable(index) => (0, index),
            Site::Param(index) => (1, index),
            Site::Pair(index) => (2, index),
            Site::Limit(index) => (3, index),
            Site::External(index) => (4, index),
            Site::Evidence(index) => (5, index),
        };
        let lets_before = self.statements.places.partition_point(|place| place[list] <= index);
        self.uses_in(Stmt::Expr(expr.clone(), None), self.own_name(site), lets_before)
    }

    pub(super) fn free_names(&self, statement: Stmt) -> Vec<Ident> {
        body::plain(&[statement], self.krate, &mut Errors::default()).free
    }

    fn uses_in(&self, statement: Stmt, own: Option<&Ident>, lets_before: usize) -> Uses {
        let mut uses = Uses::default();
        let add_let = |uses: &mut Uses, index: usize| {
            let inner = &self.lets[index].uses;
            uses.variables.extend(&inner.variables);
            uses.params.extend(&inner.params);
            uses.outputs.extend(&inner.outputs);
            uses.lets.extend(inner.lets.iter().chain([&index]));
        };
        for name in self.free_names(statement).iter().filter(|&name| Some(name) != own) {
            uses.variables.extend(self.variable(name));
            uses.params.extend(self.statements.params.iter().position(|param| param.0 == *name));
            uses.outputs.extend(self.statements.outputs().position(|output| output.name == *name));
            if let Some(index) =
                self.lets.iter().position(|known| known.names.contains(name)).filter(|&i| !self.runs_once(i))
            {
                add_let(&mut uses, index);
            }
        }
        // A `let` that changes one of these must run too, although nothing may use its own value.
        let changes_one = |uses: &Uses, index: usize| {
            !uses.lets.contains(&index) && self.lets[index].changes.iter().any(|k| uses.lets.contains(k))
        };
        while let Some(index) = (0..lets_before).find(|&index| changes_one(&uses, index)) {
            add_let(&mut uses, index);
        }
        for list in [&mut uses.variables, &mut uses.params, &mut uses.outputs, &mut uses.lets] {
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
        let outputs = uses.outputs.iter().filter_map(|&k| self.statements.outputs().nth(k).cloned());
        let variables = uses.variables.iter().map(|&i| self.statements.variables[i].input.clone());
        variables.chain(params).chain(outputs).collect()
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
        all.map(|expr| (expr, self.uses(expr, Site::Variable(index)))).collect()
    }
}
