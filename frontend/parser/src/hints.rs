//! What X10 writes, where a syntax error looks like Java, C or an older X10.

use crate::ahead::Ahead;
use crate::errors::INDEXING;
use crate::state::Expected;
use crate::token::Tok::{
    self, Arrow, Assign, Bar, Colon, Comma, Def, Diamond, Dot, End, FatArrow, Final, Ident, Import, LBrace,
    LBracket, LParen, Lt, New, Number, RBrace, RBracket, RParen, Range, Semicolon, Static, Val, Var, Void,
};

const MAIN: &str = "write `public static def main(args: Rail[String])`";
const CLOSURE: &str = "a function is written with `=>`, and its parameters have types: `(x: Long) => x + 1`";
const ENUM: &str = "X10 has no `enum`; declare constants in a class, such as `static val RED = 0`";
const SELECTION: &str = "X10 no longer makes a function of a method or an operator; write one, such as \
                         `(a: Double, b: Double) => a + b`";
const TYPE_ARGUMENTS: &str = "type arguments go in square brackets, as in `List[T]`";

pub fn advice(found: Ahead<'_>, expected: Expected) -> Option<String> {
    let wants = |phrase| matches!(expected, Expected::Phrase(wanted) if wanted == phrase);
    if wants("a field, a method or a class") {
        return for_member(found);
    }
    let (previous, next) = (found.previous(), found.next());
    let before = previous.previous();
    let same_line = !found.token().first_on_line;
    let wants_class = wants("a class, a struct, an interface or a type definition");
    Some(match (previous.kind(), found.kind()) {
        (_, Ident) if wants_class && found.is_word("enum") => ENUM.to_owned(),
        (_, Def | Val | Var) if wants_class => {
            "methods and fields belong inside a class; an earlier `}` may have closed it".to_owned()
        }
        (_, Arrow) if matches!(expected, Expected::Token(FatArrow)) => CLOSURE.to_owned(),
        (Ident, Comma) if end_of_bracket(found).next().is(Arrow) => CLOSURE.to_owned(),
        (Ident, Ident)
            if same_line && matches!(next.kind(), Comma | RParen) && !end_of_bracket(found).is(RBrace) =>
        {
            format!("a parameter's type follows its name, as in `{}: {}`", found.text(), x10_type(previous))
        }
        (Ident, Ident) if same_line && matches!(next.kind(), Assign | Semicolon | Comma | Colon) => {
            let keyword = if before.is(Final) { "val" } else { "var" };
            format!(
                "a variable's type follows its name, as in `{keyword} {}: {}`",
                found.text(),
                x10_type(previous)
            )
        }
        (RParen, Ident | Number) if same_line && before.previous().is(LParen) => {
            format!("a cast is written `{} as {}`", found.text(), x10_type(before))
        }
        (LBracket, RBracket) if before.is(Ident) && next.is(Ident) => array_declaration(before),
        (LBracket, RBracket) => "an array of `T` is a `Rail[T]`".to_owned(),
        (LBracket, _) if before.is(Ident) && before.previous().is(New) => new_array(before),
        (Ident, _) if before.is(LBracket) && before.previous().previous().is(New) => {
            new_array(before.previous())
        }
        (RBracket, _) if is_new_primitive(found) => new_array(before.previous().previous()),
        (LBracket, _) if wants("a type") && matches!(before.kind(), Ident | RBracket | RParen) => {
            INDEXING.to_owned()
        }
        (Ident, _) if before.is(LBracket) && found.kind().binary().is_some() => INDEXING.to_owned(),
        (Ident, Lt | Diamond) => TYPE_ARGUMENTS.to_owned(),
        (Def, Lt) => "type parameters follow the name, as in `def first[T](…)`".to_owned(),
        (Import, Static) => {
            "X10 imports only types; name a static with its class, as in `Math.abs`".to_owned()
        }
        (Ident, Range) if next.is(Dot) => {
            "X10 has no variable arguments; take a `Rail`, and pass `[a, b]`".to_owned()
        }
        (Ident, Bar) if end_of_bracket(found).next().is(LBrace) => {
            "write one `catch` for each class".to_owned()
        }
        (Ident, Colon) if next.is(Colon) => CLOSURE.to_owned(),
        (Assign, LBrace) if wants("an expression") => {
            "a rail is written in square brackets: `[1, 2, 3]`".to_owned()
        }
        (Dot, kind) if wants("a name") && (kind == LParen || kind.binary().is_some()) => SELECTION.to_owned(),
        (_, kind) if wants("a name") && kind.is_keyword() && same_line => {
            "choose another name, or put this one in backquotes".to_owned()
        }
        _ => return None,
    })
}

/// `found` is the first token after the modifiers.
fn for_member(found: Ahead<'_>) -> Option<String> {
    let next = found.next();
    let has_modifier = |wanted: Tok| {
        let before = (0..found.at).rev().map(|at| found.moved_to(at).kind());
        before.take_while(|kind| kind.modifier().is_some()).any(|kind| kind == wanted)
    };
    Some(match (found.kind(), next.kind()) {
        (Ident, _) if found.is_word("synchronized") => {
            "X10 has no `synchronized`; declare the method as `atomic def`".to_owned()
        }
        (Ident, _) if found.is_word("volatile") => {
            "X10 has no `volatile`; use the field only inside `atomic`, or make it an `AtomicLong` \
             or the like"
                .to_owned()
        }
        (Ident, _) if found.is_word("enum") => ENUM.to_owned(),
        (Void, _) if next.is_word("main") => MAIN.to_owned(),
        (LBrace, _) if has_modifier(Static) => {
            "X10 has no static block; give each static its value, as in `static val table = makeTable()`"
                .to_owned()
        }
        (Ident, LBracket) if next.next().is(RBracket) && next.skip().is(Ident) => array_declaration(found),
        (Ident, Lt) => format!("a type follows the name, and {TYPE_ARGUMENTS}"),
        (Ident | Void, Ident) if next.next().is(LParen) => {
            format!("a method is declared as `def {}(…): {}`", next.text(), x10_type(found))
        }
        (Ident, LParen) if found.text().starts_with(char::is_uppercase) => {
            "a constructor is declared as `def this(…)`".to_owned()
        }
        (Ident, LParen) => format!("a method is declared as `def {}(…)`", found.text()),
        (Ident, Ident) => {
            let (name, ty) = (next.text(), x10_type(found));
            match (has_modifier(Static), has_modifier(Final)) {
                (true, true) => format!("a constant is declared as `static val {name}: {ty}`"),
                (true, false) => format!(
                    "a static is declared as `static val {name}: {ty}`; keep one that changes in a `Cell[{ty}]`"
                ),
                (false, true) => format!("a field is declared as `val {name}: {ty}`"),
                (false, false) => format!("a field is declared as `var {name}: {ty}`"),
            }
        }
        _ => return None,
    })
}

/// For `element[] name`.
fn array_declaration(element: Ahead<'_>) -> String {
    let name = element.next().skip().text();
    format!("a type follows the name, and an array is a rail: `{name}: Rail[{}]`", x10_type(element))
}

/// For `new element[size]`.
fn new_array(element: Ahead<'_>) -> String {
    format!("an array is a rail: `new Rail[{}](size)`", x10_type(element))
}

/// Whether `new int[name]` comes just before.
fn is_new_primitive(found: Ahead<'_>) -> bool {
    let element = found.moved_to(found.at.saturating_sub(4));
    element.previous().is(New) && PRIMITIVES.contains(&x10_type(element))
}

fn end_of_bracket(mut token: Ahead<'_>) -> Ahead<'_> {
    while !matches!(token.kind(), RParen | RBracket | RBrace | End) {
        token = token.skip();
    }
    token
}

pub const PRIMITIVES: [&str; 8] = ["Boolean", "Byte", "Char", "Double", "Float", "Int", "Long", "Short"];

/// The usual name in X10 of a type that may be one of Java's primitives.
fn x10_type(name: Ahead<'_>) -> &str {
    PRIMITIVES
        .into_iter()
        .find(|primitive| primitive.eq_ignore_ascii_case(name.text()))
        .unwrap_or(name.text())
}
