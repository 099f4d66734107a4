//! Which modifiers a declaration may have, and which parts go with them.

use xten_syntax::{self as ast, Modifier};

use crate::*;

const ACCESS: [Modifier; 3] = [Modifier::Public, Modifier::Protected, Modifier::Private];

const INCOMPATIBLE: [(Modifier, Modifier); 6] = [
    (Modifier::Public, Modifier::Protected),
    (Modifier::Public, Modifier::Private),
    (Modifier::Protected, Modifier::Private),
    (Modifier::Abstract, Modifier::Final),
    (Modifier::Abstract, Modifier::Native),
    (Modifier::Abstract, Modifier::Atomic),
];

impl Program {
    /// `allowed` are those besides `public`, `protected` and `private`.
    fn allow_modifiers(&mut self, modifiers: &ast::Modifiers, allowed: &[Modifier], what: &str) {
        for (index, &(modifier, span)) in modifiers.keywords.iter().enumerate() {
            let keyword = modifier.keyword();
            let mut earlier = modifiers.keywords[..index].iter().map(|&(earlier, _)| earlier);
            let clash = earlier.find(|&other| {
                other == modifier
                    || INCOMPATIBLE.contains(&(other, modifier))
                    || INCOMPATIBLE.contains(&(modifier, other))
            });
            self.report(match clash {
                Some(other) if other == modifier => {
                    Fault::Declaration.at(span, format!("`{keyword}` is repeated"))
                }
                Some(other) => Fault::Declaration
                    .at(span, format!("{what} cannot be both `{}` and `{keyword}`", other.keyword())),
                None if allowed.contains(&modifier) || ACCESS.contains(&modifier) => continue,
                None if modifier == Modifier::Clocked => {
                    Fault::Unsupported.at(span, "xten does not support clocked fields and methods")
                }
                None => Fault::Declaration.at(span, format!("{what} cannot be `{keyword}`")),
            });
        }
    }

    fn forbid_modifiers(&mut self, modifiers: &ast::Modifiers, forbidden: &[Modifier], what: &str) {
        for &(modifier, span) in
            modifiers.keywords.iter().filter(|(modifier, _)| forbidden.contains(modifier))
        {
            self.report(Fault::Declaration.at(span, format!("{what} cannot be `{}`", modifier.keyword())));
        }
    }

    pub(super) fn validate_class_modifiers(&mut self, class: ClassId, syntax: &ast::Class) {
        use Modifier::*;
        match syntax.kind {
            ast::ClassKind::Class => {
                self.allow_modifiers(&syntax.modifiers, &[Static, Abstract, Final], "a class")
            }
            ast::ClassKind::Struct => self.allow_modifiers(&syntax.modifiers, &[Static, Final], "a struct"),
            ast::ClassKind::Interface => {
                self.allow_modifiers(&syntax.modifiers, &[Static, Abstract], "an interface")
            }
        }
        if self.class(class).enclosing.is_none() {
            self.forbid_modifiers(&syntax.modifiers, &[Private], "a top-level type");
        } else if self.class_info(class).host.is_some() {
            self.forbid_modifiers(&syntax.modifiers, &[Public, Private, Protected, Static], "a local class");
        }
    }

    pub(super) fn validate_field_modifiers(&mut self, field: FieldId, syntax: &ast::Variables) {
        self.allow_modifiers(
            &syntax.modifiers,
            &[Modifier::Static, Modifier::Transient, Modifier::Final],
            "a field",
        );
        let field = self.field(field);
        let (is_static, is_var) = (field.header.flags.is_static, field.kind == FieldKind::Var);
        let (message, help) = match self.class(field.owner).kind {
            _ if is_static && is_var => {
                ("a static field cannot be a `var`", "keep a value that changes in a static `Cell`")
            }
            _ if is_static && field.initialiser.is_none() => {
                ("a static field needs a value", "give it one with `=`")
            }
            ClassKind::Struct if is_var => {
                ("a struct cannot have a `var` field", "make it a `val`, or make the struct a class")
            }
            _ => return,
        };
        self.report(Fault::Declaration.at(field.header.span, message).with_help(help));
    }

    pub(super) fn validate_method_modifiers(&mut self, method: MethodId, syntax: &ast::Method) {
        use Modifier::*;
        let Method { header: Header { span, flags, .. }, owner, kind, has_body, .. } = *self.method(method);
        let class = self.class(owner);
        let (in_interface, is_anonymous) = (class.is_interface(), class.header.name.is_empty());
        let is_in_concrete = !in_interface && !class.header.flags.is_abstract;
        if kind == MethodKind::Constructor {
            self.allow_modifiers(&syntax.modifiers, &[Native], "a constructor");
        } else {
            self.allow_modifiers(
                &syntax.modifiers,
                &[Static, Abstract, Final, Native, Atomic, Property],
                "a method",
            );
        }
        if in_interface {
            self.forbid_modifiers(
                &syntax.modifiers,
                &[Private, Protected, Static, Final],
                "a method of an interface",
            );
        } else if flags.is_abstract {
            self.forbid_modifiers(&syntax.modifiers, &[Private, Static], "an abstract method");
        }
        let is_conversion = matches!(
            syntax.kind,
            ast::MethodKind::Operator(ast::Operator::ExplicitConversion | ast::Operator::ImplicitConversion)
        );
        let message = match kind {
            MethodKind::Constructor if in_interface => "an interface cannot have a constructor",
            MethodKind::Constructor if is_anonymous => "an anonymous class cannot have a constructor",
            MethodKind::Constructor if !syntax.type_params.is_empty() => {
                "a constructor cannot have type parameters"
            }
            _ if has_body && in_interface => "a method of an interface cannot have a body",
            _ if has_body && flags.is_abstract => "an abstract method cannot have a body",
            _ if !has_body && !flags.is_abstract && !flags.is_native => {
                "this method needs a body, unless it is `abstract`"
            }
            _ if flags.is_abstract && is_in_concrete => "only an abstract class can have an abstract method",
            _ if is_conversion && !flags.is_static => "a conversion must be `static`",
            _ => return,
        };
        self.report(Fault::Declaration.at(span, message));
    }
}
