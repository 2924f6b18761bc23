//! Function calls: the built-in functions, local closures, a few from `std`, and helpers.

use super::coerce::is_named;
use super::{Rewriter, Shape, Slot};
use crate::support::{at, bare, hidden, is_f64};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, ExprPath, PathArguments};

/// The number of arguments, the receiver included, of an `f64` method that a traced number has too.
pub(crate) fn builtin_arity(name: &str) -> Option<usize> {
    const UNARY: &str = "abs sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh \
        acosh atanh sin_cos recip to_radians to_degrees floor ceil round round_ties_even trunc fract signum erf erfc \
        normal_cdf is_nan is_finite is_infinite is_sign_negative is_sign_positive";
    const BINARY: &str = "powi powf log atan2 hypot max min copysign rem_euclid div_euclid midpoint";
    [UNARY, BINARY, "clamp mul_add"]
        .iter()
        .position(|names| names.split_whitespace().any(|n| n == name))
        .map(|i| i + 1)
}

/// The name of a differentiable method's twin. rustc shows it if the attribute is missing.
pub(crate) fn traced_method(name: &Ident) -> Ident {
    format_ident!("__differentiable_{}", name, span = at(name.span()))
}

/// The method that `sqrt`, `f64::sqrt` or `<f64>::sqrt` stands for.
fn f64_function(path: &ExprPath) -> Option<&Ident> {
    let mut segments = path.path.segments.iter().rev();
    let (last, owner) = (segments.next()?, segments.next());
    path.qself
        .as_ref()
        .map_or(owner.is_none_or(|owner| owner.ident == "f64"), |own| is_f64(&own.ty))
        .then_some(&last.ident)
}

/// The arity of a function such as `f64::exp` that is passed by name.
fn f64_method_as_value(expr: &Expr) -> Option<usize> {
    let Expr::Path(path) = expr else { return None };
    builtin_arity(&f64_function(path).filter(|_| path.path.segments.len() > 1)?.to_string())
}

/// A twin's parameters are generic, so `collect()` cannot learn its type from them.
fn name_its_type(argument: &mut Expr) {
    if let Expr::MethodCall(call) = argument
        && call.method == "collect"
        && call.turbofish.is_none()
    {
        call.turbofish = Some(syn::parse_quote!(::<::std::vec::Vec<_>>));
    }
}

/// Items whose `method` takes any arguments, and fails to compile with a message that says why.
fn refusal(name: &Ident, method: &Ident, count: usize) -> (TokenStream, TokenStream) {
    let message = format!("`{name}` is given a random value, but it is not `#[differentiable]`");
    let label =
        format!("put `#[differentiable]` on `{name}`, or wrap code that you cannot change in a `BlackBox`");
    let types: Vec<_> = (0..count).map(|i| format_ident!("A{i}")).collect();
    let marker = quote! {
        #[diagnostic::on_unimplemented(message = #message, label = #label)]
        #[allow(dead_code)]
        trait Differentiable<R> {}
        // With no implementation, rustc would suggest adding one.
        #[diagnostic::do_not_recommend]
        impl Differentiable<()> for ::core::convert::Infallible {}
    };
    let function = quote! {
        #[allow(dead_code, clippy::all, clippy::pedantic)]
        fn #method<R, #(#types),*>(#(_: #types),*) -> R where (): Differentiable<R> { ::core::unreachable!() }
    };
    (marker, function)
}

impl Rewriter<'_> {
    pub(super) fn call(&mut self, expr: &mut Expr) -> Shape {
        let Expr::Call(call) = expr else { return Shape::Plain };
        let Expr::Path(path) = bare(&call.func).clone() else { return self.call_value(call) };
        let name = path.path.get_ident().filter(|_| path.qself.is_none());
        if let Some(binding) = name.and_then(|name| self.binding(name)) {
            return match binding.closure.clone() {
                _ if binding.is_item => {
                    let slot = binding.slot;
                    if !self.helper_arguments(call.args.iter_mut()) {
                        return Shape::Plain;
                    }
                    let arguments = &call.args;
                    *expr =
                        Expr::Verbatim(quote_spanned!(at(path.span())=> #path::__relia_traced(#arguments)));
                    self.widen(slot, &Shape::Opaque)
                }
                Some((parameters, result)) => self.call_closure(call, &parameters, result),
                None => self.call_value(call),
            };
        }
        self.free.extend(name.cloned());
        let count = call.args.len();
        let (shape, replacement) = match f64_function(&path).map(|name| (name, name.to_string())) {
            Some((name, text))
                if builtin_arity(&text) == Some(count) || count > 2 && (text == "max" || text == "min") =>
            {
                let shapes: Vec<_> = call.args.iter_mut().map(|argument| self.expr(argument)).collect();
                let (shape, replacement) = self.builtin(name, call.args.iter().collect(), &shapes);
                (shape, Some(replacement))
            }
            Some((name, text))
                if count == 2
                    && path.path.segments.len() > 1
                    && (text == "total_cmp" || text == "partial_cmp") =>
            {
                let random = self.alike(call.args.iter_mut()).is_random();
                let (private, arguments) = (self.krate.private(path.span()), &call.args);
                (Shape::Plain, random.then(|| Expr::Verbatim(quote!(#private::Real::#name(#arguments)))))
            }
            Some((_, text)) if text == "from" && count == 1 && path.path.segments.len() > 1 => {
                let shape = self.expr(&mut call.args[0]);
                let (private, value) = (self.krate.private(path.span()), &call.args[0]);
                (
                    shape.clone(),
                    shape.is_random().then(|| Expr::Verbatim(quote!(#private::AsReal::into_real(#value)))),
                )
            }
            _ => self
                .standard_call(call, &path)
                .map_or_else(|| self.call_helper(call, &path), |shape| (shape, None)),
        };
        if let Some(replacement) = replacement {
            *expr = replacement;
        }
        shape
    }

    /// A built-in function on arguments that are already rewritten.
    pub(super) fn builtin(&mut self, name: &Ident, arguments: Vec<&Expr>, shapes: &[Shape]) -> (Shape, Expr) {
        let (text, span) = (name.to_string(), at(name.span()));
        let (root, private) = (self.krate.root(), self.krate.private(span));
        let numbers = if text == "powi" { 1 } else { arguments.len() };
        let random = shapes[..numbers].iter().any(Shape::is_random);
        arguments[..numbers].iter().for_each(|argument| self.refuse_integer(argument));
        let (first, rest) = (arguments[0], &arguments[1..]);
        let (function, first) = match text.as_str() {
            _ if random => (
                quote_spanned!(span=> #private::Real::#name),
                quote_spanned!(span=> #private::Operand::real(#first)),
            ),
            "erf" | "erfc" | "normal_cdf" => (quote!(#root::math::#name), quote!(#first)),
            _ => (quote_spanned!(span=> ::core::primitive::f64::#name), quote!(#first)),
        };
        let tokens = if text == "max" || text == "min" {
            rest.iter().fold(first, |so_far, next| quote_spanned!(span=> #function(#so_far, #next)))
        } else {
            quote_spanned!(span=> #function(#first, #(#rest),*))
        };
        (
            if random && !text.starts_with("is_") { Shape::Random } else { Shape::Plain },
            Expr::Verbatim(tokens),
        )
    }

    fn call_closure(&mut self, call: &mut ExprCall, parameters: &[Slot], result: Slot) -> Shape {
        for (argument, &slot) in call.args.iter_mut().zip(parameters) {
            let shape = self.flow(argument, slot);
            self.lend(argument, &shape);
        }
        self.slots[result].clone()
    }

    /// A call of a value, such as a helper's closure parameter.
    fn call_value(&mut self, call: &mut ExprCall) -> Shape {
        let shape = self.expr(&mut call.func);
        for argument in &mut call.args {
            let from = self.expr(argument);
            self.coerce(argument, &from, &from.join(&shape));
        }
        shape
    }

    /// Lets a callee write this shape into whatever the argument borrows mutably.
    fn lend(&mut self, argument: &Expr, shape: &Shape) {
        self.borrowed(argument, false).into_iter().for_each(|slot| drop(self.widen(slot, shape)));
    }

    /// The functions of `std` that pass values through.
    fn standard_call(&mut self, call: &mut ExprCall, path: &ExprPath) -> Option<Shape> {
        let owners = ["Vec", "Box", "iter", "array", "mem", "hint"];
        let standard = path
            .path
            .segments
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|owner| owners.iter().any(|name| owner.ident == name));
        let named = |names: &[&str]| is_named(&call.func, names);
        Some(if named(&["Some", "Ok"]) || standard && named(&["once", "repeat", "repeat_n"]) {
            call.args.iter_mut().map(|value| self.expr(value)).collect::<Vec<_>>().first()?.clone().sequence()
        } else if standard && named(&["from_fn"]) {
            self.function_argument(call.args.first_mut()?, &[Shape::Plain], None, &[]).sequence()
        } else if standard && named(&["zip"]) {
            Shape::tuple(call.args.iter_mut().map(|value| self.expr(value).element()).collect()).sequence()
        } else if standard || named(&["drop"]) {
            let shape = self.alike(call.args.iter_mut());
            call.args.iter().for_each(|argument| self.lend(argument, &shape));
            shape
        } else {
            return None;
        })
    }

    /// Rewrites the arguments of something that may be a helper, and says whether any is random.
    pub(super) fn helper_arguments<'e>(&mut self, arguments: impl Iterator<Item = &'e mut Expr>) -> bool {
        let slot = self.slot();
        for argument in arguments {
            let mode = self.slots[slot].clone();
            if mode.is_random() {
                name_its_type(argument);
            }
            let mut inner = &mut *argument;
            if matches!(inner, Expr::Reference(reference) if matches!(*reference.expr, Expr::Closure(_) | Expr::Path(_)))
            {
                let Expr::Reference(reference) = inner else { continue };
                inner = &mut reference.expr;
            }
            let named = if let Expr::Path(path) = &*inner {
                path.path.get_ident().and_then(|n| self.binding(n))
            } else {
                None
            };
            let shape = if let Some((parameters, result)) = named.and_then(|binding| binding.closure.clone())
            {
                parameters.iter().for_each(|&parameter| drop(self.widen(parameter, &mode)));
                self.widen(result, &mode)
            } else if let Expr::Closure(closure) = inner {
                let (parameters, result) = (vec![mode.clone(); closure.inputs.len()], self.slot());
                self.widen(result, &mode);
                self.function_argument(inner, &parameters, Some(result), &[])
            } else if let Some(arity) = f64_method_as_value(inner) {
                let result = self.slot();
                self.function_argument(inner, &vec![mode.clone(); arity], Some(result), &[])
            } else {
                self.expr(inner)
            };
            self.lend(argument, &mode);
            self.widen(slot, if shape.is_random() { &Shape::Opaque } else { &Shape::Plain });
        }
        self.slots[slot].is_random()
    }

    /// With a random argument, calls the function's twin. The `use` brings in the twin's type if there is one;
    /// if not, the name still means the stand-in, whose call fails with our message.
    fn call_helper(&mut self, call: &mut ExprCall, path: &ExprPath) -> (Shape, Option<Expr>) {
        if !self.helper_arguments(call.args.iter_mut()) {
            return (Shape::Plain, None);
        }
        let mut plain = path.path.clone();
        let Some(last) = plain.segments.last_mut() else { return (Shape::Opaque, None) };
        let (name, generics) =
            (last.ident.clone(), std::mem::replace(&mut last.arguments, PathArguments::None));
        let owner = plain.segments.iter().rev().nth(1).map(|owner| owner.ident.to_string());
        if path.qself.is_some()
            || owner.is_some_and(|owner| owner == "f64" || owner.starts_with(char::is_uppercase))
        {
            self.errors.on(path, format!("`{name}` cannot take a random value; make it a free function or a method, marked `#[differentiable]`"));
        } else if path.path.is_ident("log") {
            self.errors.on(path, "which logarithm? write `ln(x)`, `log10(x)` or `log(x, base)`");
        }
        let (alias, method) =
            (Ident::new("__relia_helper", at(name.span())), Ident::new("__relia_traced", at(name.span())));
        let (marker, function) = refusal(&name, &method, call.args.len());
        let arguments = &call.args;
        let twin = Expr::Verbatim(quote_spanned!(at(name.span())=> ({
            #marker
            #[allow(non_camel_case_types, dead_code)]
            struct #alias {}
            impl #alias { #function }
            {
                #[allow(unused_imports)]
                use #plain as #alias;
                #alias::#method #generics(#arguments)
            }
        })));
        (Shape::Opaque, Some(twin))
    }

    /// Rewrites a closure, or a function's name, that will be called with arguments of these shapes.
    pub(super) fn function_argument(
        &mut self,
        function: &mut Expr,
        arguments: &[Shape],
        result: Option<Slot>,
        aliases: &[Slot],
    ) -> Shape {
        let result = result.unwrap_or_else(|| self.slot());
        let parameters: Vec<_> = arguments.iter().map(|shape| (self.slot(), shape)).collect();
        parameters.iter().for_each(|(slot, shape)| drop(self.widen(*slot, shape)));
        let parameters: Vec<_> = parameters.into_iter().map(|(slot, _)| slot).collect();
        if let Expr::Closure(closure) = function {
            return self.closure(closure, &parameters, result, aliases);
        }
        let names: Vec<_> = (0..arguments.len()).map(|i| hidden(&format!("item{i}"))).collect();
        let callee = if let Expr::Reference(reference) = &*function { &*reference.expr } else { &*function };
        let Ok(mut closure) =
            syn::parse2(quote_spanned!(at(function.span())=> |#(#names),*| (#callee)(#(#names),*)))
        else {
            return self.expr(function);
        };
        let shape = self.closure(&mut closure, &parameters, result, aliases);
        let is_bare_builtin = matches!(callee, Expr::Path(path) if path.path.get_ident().is_some_and(|n| builtin_arity(&n.to_string()).is_some()));
        if shape.is_random() || arguments.iter().any(Shape::is_random) || is_bare_builtin {
            *function = Expr::Closure(closure);
        }
        shape
    }
}
