//! Spellings from before X10 2.4. Each is reported, and parsed as what replaced it.

use chumsky::prelude::*;
use xten_source::{Category, Diagnostic, Edit, Span};
use xten_syntax::{Block, Expr, ExprKind, Ident, Modifier, Path, Stmt, StmtKind};

use crate::ahead::Ahead;
use crate::combinators::*;
use crate::grammar::{Grammar, statement};
use crate::hints::PRIMITIVES;
use crate::state::State;
use crate::token::Tok;

fn old(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Category::Syntax, "old-syntax", span, message).with_help(help)
}

fn edit(span: Span, replacement: impl Into<String>) -> Edit {
    Edit { span, replacement: replacement.into() }
}

fn replaced(span: Span, was: &str, now: &str) -> Diagnostic {
    old(span, format!("`{was}` is from an older X10"), format!("write `{now}`"))
        .with_fix(format!("Replace with `{now}`"), vec![edit(span, now)])
}

/// The span with the blanks that follow it on its line.
fn with_blanks(span: Span, state: &State) -> Span {
    let rest = &state.tokens.text[span.end as usize..];
    Span { end: span.end + (rest.len() - rest.trim_start_matches([' ', '\t']).len()) as u32, ..span }
}

/// They promised something of a method, and nothing depends on them.
const PROMISES: [&str; 5] = ["safe", "nonblocking", "sequential", "pinned", "proto"];

pub fn at_modifier(ahead: Ahead<'_>) -> bool {
    let next = ahead.next().kind();
    ahead.is(Tok::Ident)
        && (next == Tok::Ident || (next.starts_member() && next != Tok::AtSign))
        && (PROMISES.contains(&ahead.text())
            || matches!(ahead.text(), "const" | "global" | "shared" | "extern" | "value"))
}

pub fn modifier() -> P<Option<(Modifier, Span)>> {
    step(|state, at| {
        let word = Some(state.ahead(at)).filter(|&word| at_modifier(word))?;
        let (text, span) = (word.text(), word.span());
        let message = format!("`{text}` is from an older X10");
        let (diagnostic, modifier) = match text {
            "const" => {
                let now = match (word.previous().is(Tok::Static), word.next().is(Tok::Ident)) {
                    (true, _) => "val",
                    (false, true) => "static val",
                    (false, false) => "static",
                };
                (replaced(span, text, now), (now != "val").then_some(Modifier::Static))
            }
            "extern" => (replaced(span, text, "native"), Some(Modifier::Native)),
            "value" => (old(span, message, "declare a `struct`"), None),
            "global" => {
                let help = "remove it: `at` now copies objects, and a `GlobalRef` refers to one at its home";
                (old(span, message, help), None)
            }
            "shared" => {
                (old(span, message, "remove it: an `async` can use a `var` from outside its `finish`"), None)
            }
            _ => {
                let removal = vec![edit(with_blanks(span, state), "")];
                (old(span, message, "remove it").with_fix(format!("Remove `{text}`"), removal), None)
            }
        };
        state.report(diagnostic);
        Some((modifier.map(|modifier| (modifier, span)), 1))
    })
}

/// The `+` or `-` of `class C[+T]`.
pub fn variance() -> P<()> {
    any_of(vec![eat(Tok::Plus), eat(Tok::Minus)]).checked(|_, span, state| {
        state.report(old(
            span,
            "variance is from an older X10",
            "remove the sign: type parameters are invariant",
        ));
    })
}

/// The `(i, j)` of `for ((i, j) in region)`.
pub fn components() -> P<Vec<Ident>> {
    let complete = |ahead: Ahead<'_>| ahead.next().is(Tok::Ident) && ahead.closer().is_some();
    guarded(complete, list(Tok::LParen, name(), Tok::RParen)).checked(|names, span, state| {
        let edits = vec![
            edit(Span { end: span.start + 1, ..span }, "["),
            edit(Span { start: span.end - 1, ..span }, "]"),
        ];
        let message = "a point's components in parentheses are from an older X10";
        state
            .report(old(span, message, "put them in square brackets").with_fix("Use square brackets", edits));
        names
    })
}

/// Reports the `=` of `def f() = { … }`.
pub fn body_after_equals(equals: Span, body: &Block, state: &mut State) {
    let mut edits = vec![edit(with_blanks(equals, state), "")];
    let mut diagnostic = old(equals, "`=` before a method's block is from an older X10", "remove the `=`");
    if let Some(result) = &body.result {
        edits.push(edit(result.span, format!("return {};", state.text(result.span))));
        diagnostic = diagnostic.with_help("remove the `=`, and `return` the last value");
    }
    state.report(diagnostic.with_fix("Remove the `=`", edits));
}

/// Reports the `throws` or `offers` of `def f(): T throws E`.
pub fn clause_after_result(result: Span, clause: Span, state: &mut State) {
    let (result_text, clause_text) = (state.text(result), state.text(clause));
    let edits = vec![
        edit(result, format!(" {clause_text}")),
        edit(Span { start: result.end, ..clause }, result_text),
    ];
    let only_blanks_between =
        state.text(Span { start: result.end, end: clause.start, ..clause }).trim().is_empty();
    let diagnostic = old(clause, "this order is from an older X10", "put the clause before the result type");
    state.report(if only_blanks_between {
        diagnostic.with_fix("Move the clause", edits)
    } else {
        diagnostic
    });
}

fn clock_call(method: &str, span: Span) -> StmtKind {
    let expr = |kind| Box::new(Expr { kind, span });
    let target = expr(ExprKind::Name(Ident { name: "Clock".into(), span }));
    let callee = expr(ExprKind::Field { target, name: Ident { name: method.into(), span } });
    StmtKind::Expr(*expr(ExprKind::Call { callee, type_args: Vec::new(), args: Vec::new() }))
}

impl Grammar {
    pub fn old_statement(&self) -> P<StmtKind> {
        let at_clock_word =
            |ahead: Ahead<'_>| ahead.next().is(Tok::Semicolon) && matches!(ahead.text(), "next" | "resume");
        let clock = guarded(at_clock_word, terminated(name(), Tok::Semicolon)).checked(|word, _, state| {
            let method = if word.name == "next" { "advanceAll" } else { "resumeAll" };
            state.report(replaced(word.span, &word.name, &format!("Clock.{method}()")));
            clock_call(method, word.span)
        });

        let at_foreach =
            |ahead: Ahead<'_>| ahead.is_word("foreach") && ahead.next().find_inside(&[Tok::In]).is_some();
        let header = self.loop_header().node(|header, span| (header, span));
        let foreach = group((guarded(at_foreach, name()), header, self.clocks(), self.body())).checked(
            |(word, ((variable, domain), header), clocks, body), span, state| {
                let edits =
                    vec![edit(word.span, "for"), edit(Span { start: header.end, ..header }, " async")];
                let diagnostic = old(word.span, "`foreach` is from an older X10", "write `for (…) async`");
                state.report(diagnostic.with_fix("Replace with `for (…) async`", edits));
                let body = Box::new(statement(StmtKind::Async { clocked: false, clocks, body }, span));
                StmtKind::ForIn { variable, domain, body }
            },
        );

        let at_await = |ahead: Ahead<'_>| {
            ahead.is_word("await") && matches!(ahead.next().kind(), Tok::Ident | Tok::Bang | Tok::This)
        };
        let awaiting = guarded(at_await, name()).then(terminated(self.expr(), Tok::Semicolon)).checked(
            |(word, condition), span, state| {
                let now = format!("when ({}) {{}}", state.text(condition.span));
                state.report(replaced(span, &word.name, &now));
                StmtKind::When { condition, body: Box::new(statement(StmtKind::Empty, span)) }
            },
        );
        guarded(|ahead| ahead.is(Tok::Ident), any_of(vec![clock, foreach, awaiting]))
    }

    /// `async (place) body`.
    pub fn placed_async(&self) -> P<StmtKind> {
        let has_place = |ahead: Ahead<'_>| {
            let body = ahead.next().skip().kind();
            ahead.next().is(Tok::LParen)
                && (matches!(body, Tok::Ident | Tok::LBrace | Tok::This | Tok::New)
                    || body.starts_statement())
        };
        let place = parenthesised(self.expr()).node(|place, span| (place, span));
        group((guarded(has_place, eat(Tok::Async)), place, self.clocks(), self.body())).checked(
            |(keyword, (place, parentheses), clocks, body), span, state| {
                let edits =
                    vec![edit(keyword, "at"), edit(Span { start: parentheses.end, ..parentheses }, " async")];
                let diagnostic =
                    old(keyword, "`async (place)` is from an older X10", "write `at (place) async`");
                state.report(diagnostic.with_fix("Replace with `at (…) async`", edits));
                let body: Box<Stmt> =
                    Box::new(statement(StmtKind::Async { clocked: false, clocks, body }, span));
                StmtKind::At { place, body }
            },
        )
    }

    /// `new Array[T][a, b]`.
    pub fn array_literal(&self) -> P<ExprKind> {
        let at_literal = |ahead: Ahead<'_>| {
            let element = ahead.next().next();
            ahead.is(Tok::New)
                && ahead.next().is_word("Array")
                && element.is(Tok::LBracket)
                && element.skip().is(Tok::LBracket)
        };
        let head = guarded(at_literal, after(Tok::New, name())).ignore_then(self.type_args());
        head.then(list(Tok::LBracket, self.expr(), Tok::RBracket)).checked(
            |(types, elements), span, state| {
                let ty = types.first().map_or("Any", |ty| state.text(ty.span));
                let cast = |element: &Expr| match element.kind {
                    ExprKind::Name(_) | ExprKind::Literal(_) => {
                        format!("{} as {ty}", state.text(element.span))
                    }
                    _ => format!("({}) as {ty}", state.text(element.span)),
                };
                let now = format!("[{}]", elements.iter().map(cast).collect::<Vec<_>>().join(", "));
                state.report(replaced(span, "new Array[T][…]", &now));
                ExprKind::Error
            },
        )
    }

    /// `future value` and `future (place) value`.
    pub fn future(&self) -> P<ExprKind> {
        let at_future = |ahead: Ahead<'_>| {
            let value = ahead.next().skip_if(Tok::LParen);
            ahead.is_word("future")
                && !value.token().first_on_line
                && matches!(value.kind(), Tok::Ident | Tok::LBrace | Tok::New | Tok::This | Tok::Number)
        };
        let place = optional(list(Tok::LParen, self.expr(), Tok::RParen));
        group((guarded(at_future, name()), place, self.closure_body())).checked(|(word, ..), _, state| {
            let help = "write `Future.make(() => …)`, with `Future` from `x10.util.concurrent`";
            state.report(old(word.span, "`future` is from an older X10", help));
            ExprKind::Error
        })
    }
}

/// The `!` of `T!`.
pub fn place_type() -> P<()> {
    let ends_type = |ahead: Ahead<'_>| {
        use Tok::*;
        matches!(ahead.next().kind(), Comma | RParen | RBracket | Semicolon | Assign | LBrace)
    };
    guarded(ends_type, eat(Tok::Bang)).checked(|_, span, state| {
        let diagnostic =
            old(span, "the place type `!` is from an older X10", "remove it: every object is local");
        state.report(diagnostic.with_fix("Remove the `!`", vec![edit(span, "")]));
    })
}

fn is_primitive(name: &str) -> bool {
    PRIMITIVES.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// The last name of the path that starts here.
fn end_of_path(mut name: Ahead<'_>) -> Ahead<'_> {
    while name.next().is(Tok::Dot) && name.next().next().is(Tok::Ident) {
        name = name.next().next();
    }
    name
}

/// `Double.+` and `Math.max.(Double, Double)`, which were functions.
pub fn selection() -> P<ExprKind> {
    step(|state, at| {
        let first = Some(state.ahead(at)).filter(|it| it.is(Tok::Ident))?;
        let name = end_of_path(first);
        let selector = Some(name.next()).filter(|dot| dot.is(Tok::Dot))?.next();
        let path = state.text(first.span().to(name.span()));
        let (last, function) = if selector.is(Tok::LParen) {
            // A variable might change before the function is called.
            (first.at == name.at || path.starts_with(char::is_uppercase)).then_some(())?;
            let close = selector.closer()?;
            let (mut params, mut args, mut start) = (Vec::new(), Vec::new(), selector.next());
            while start.at < close.at {
                // Otherwise it is more likely a slip for `a(i)`.
                (start.text().starts_with(char::is_uppercase) || is_primitive(start.text())).then_some(())?;
                let mut end = start;
                while end.at < close.at && !end.is(Tok::Comma) {
                    end = end.skip();
                }
                let arg = format!("arg{}", args.len() + 1);
                params.push(format!("{arg}:{}", state.text(start.span().to(end.previous().span()))));
                args.push(arg);
                start = end.next();
            }
            (close, format!("({}) => {path}({})", params.join(", "), args.join(", ")))
        } else {
            selector.kind().binary()?;
            is_primitive(path).then_some(())?;
            (selector, format!("(a:{path}, b:{path}) => a {} b", selector.text()))
        };
        let ends_value = matches!(last.next().kind(), Tok::Comma | Tok::RParen | Tok::Semicolon);
        let (span, length) = (first.span().to(last.span()), last.at + 1 - at);
        let diagnostic = ends_value.then(|| replaced(span, state.text(span), &function))?;
        state.report(diagnostic);
        Some((ExprKind::Error, length))
    })
}

/// The path of an import from `x10.util.concurrent.atomic`, whose classes are now one package higher.
pub fn atomic_package() -> P<Path> {
    step(|state, at| {
        let token = |offset: usize| state.ahead(at).moved_to(at + offset);
        let is_it = end_of_path(token(0)).at == at + 4
            && state.text(token(0).span().to(token(7).span())) == "x10.util.concurrent.atomic.";
        is_it.then_some(())?;
        let names_class = token(8).is(Tok::Ident);
        let names = [0, 2, 4].into_iter().chain(names_class.then_some(8));
        let segments = names.map(token).map(|it| Ident { name: it.text().into(), span: it.span() }).collect();
        let (removed, length) = (token(5).span().to(token(6).span()), if names_class { 9 } else { 7 });
        let span = token(0).span().to(token(length - 1).span());
        let diagnostic =
            old(removed, "the atomic classes have moved to `x10.util.concurrent`", "remove `.atomic`");
        state.report(diagnostic.with_fix("Remove `.atomic`", vec![edit(removed, "")]));
        Some((Path { segments, span }, length))
    })
}
