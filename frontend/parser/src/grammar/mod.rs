//! The grammar of X10 2.6.

mod declarations;
mod expressions;
mod methods;
mod operands;
mod statements;
mod types;
mod user_statements;
mod variables;

use chumsky::prelude::*;
use chumsky::recursive::Indirect;
use xten_syntax::{Expr, File, Member, Stmt, Type};

pub use statements::statement;

use crate::combinators::{Extra, Input, P, nested};

type Rule<T> = Recursive<Indirect<'static, 'static, Input, T, Extra>>;

/// The rules that refer to one another. Its methods build the others.
pub struct Grammar {
    expr: Rule<Expr>,
    ty: Rule<Type>,
    /// A type in the header of a class or a method, where a `{` may open the body.
    header_ty: Rule<Type>,
    stmt: Rule<Stmt>,
    member: Rule<Member>,
}

pub fn file() -> P<File> {
    let grammar = Grammar {
        expr: Recursive::declare(),
        ty: Recursive::declare(),
        header_ty: Recursive::declare(),
        stmt: Recursive::declare(),
        member: Recursive::declare(),
    };
    grammar.expr.clone().define(nested(grammar.define_expr()));
    grammar.ty.clone().define(nested(grammar.define_type(false)));
    grammar.header_ty.clone().define(nested(grammar.define_type(true)));
    grammar.stmt.clone().define(nested(grammar.define_stmt()));
    grammar.member.clone().define(nested(grammar.define_member()));
    grammar.file()
}

impl Grammar {
    pub fn expr(&self) -> P<Expr> {
        self.expr.clone().boxed()
    }

    fn ty(&self) -> P<Type> {
        self.ty.clone().boxed()
    }

    fn header_ty(&self) -> P<Type> {
        self.header_ty.clone().boxed()
    }

    fn stmt(&self) -> P<Stmt> {
        self.stmt.clone().boxed()
    }

    fn member(&self) -> P<Member> {
        self.member.clone().boxed()
    }
}
