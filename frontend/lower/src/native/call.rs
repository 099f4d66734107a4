//! The call of one piece of C++.

use smallvec::smallvec;
use xten_ir::{self as ir, Callee, Change, NativeCall, NativeVariable, Operand, Operands, Returning};
use xten_source::{Name, Span};
use xten_types::Type;

use super::template::Expansion;
use crate::builder::{Builder, operands, scalar};

/// Only the analyses meet this service. They cannot tell whether the C++ or the X10 code will be built.
const WHETHER_COMPILED: &str = "native_code_compiles";

/// A piece of C++, with what it can name.
pub(crate) struct Piece {
    pub span: Span,
    pub description: String,
    /// The owner and the name of its function, by which the analyses speak of it.
    pub function: (Name, Name),
    /// Statements, with placeholders.
    pub code: Result<String, String>,
    pub returning: Returning,
    /// The class that it is written in.
    pub owner: Type,
    pub variables: Vec<Variable>,
    /// Each type parameter, the number of its placeholder, and its argument.
    pub types: Vec<(Name, Option<usize>, Type)>,
    pub result: Type,
    pub fallback: Option<Span>,
}

#[derive(Clone)]
pub(crate) struct Variable {
    /// `this` for the receiver.
    pub name: Name,
    /// That of its placeholder. A variable without one is named as in X10, with no `#`.
    pub number: Option<usize>,
    pub ty: Type,
    pub values: Operands,
    pub change: Change,
}

/// What a piece of C++ gives back.
pub(crate) struct Outcome {
    pub returned: Operand,
    pub value: Operands,
    /// The new values of the piece's variables that are written back, in order.
    pub written: Vec<Operands>,
}

/// Which of the C++ and the X10 code of an annotated member or statement to lower.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alternative {
    Cpp,
    X10,
    Both,
}

impl Builder<'_, '_> {
    /// The X10 code runs if the annotation at `span`, or the `@NativeRep` of `owner`, is disregarded.
    pub(crate) fn alternative(&mut self, span: Span, owner: Type) -> Alternative {
        let Some(build) = &self.cx.options.native else { return Alternative::Both };
        let representation = self.cx.source.class_of(owner).and_then(|class| self.cx.representation(class));
        let mut spans = [span].into_iter().chain(representation.map(|annotation| annotation.span));
        if spans.any(|span| build.disregarded.contains(&span)) { Alternative::X10 } else { Alternative::Cpp }
    }

    pub(crate) fn whether_compiled(&mut self) -> Operand {
        scalar(&self.call(
            Callee::Service { name: WHETHER_COMPILED.into(), pure: true },
            smallvec![],
            Type::BOOLEAN,
        ))
    }

    pub(crate) fn call_native(&mut self, piece: Piece) -> Outcome {
        let Expansion { code, mut variables, stores } = self.expand(&piece);
        let can_be_made = |&element: &Type| element == Type::STRING || element.primitive().is_some();
        let made_element = self
            .cx
            .rail_element(piece.result)
            .filter(can_be_made)
            .filter(|_| self.cx.options.native.is_some());
        if made_element.is_some() {
            let (values, change) = (self.zero(Type::LONG), Change::WrittenBack);
            let address = Variable { name: Name::default(), number: None, ty: Type::LONG, values, change };
            variables.push((ir::MADE_RAIL.to_owned(), address));
        }
        let mut args = Operands::new();
        for (_, variable) in &variables {
            match self.cx.is_boxed_handle(variable.ty) {
                true => args.push(self.unbox_handle(scalar(&variable.values), variable.ty)),
                false => args.extend(variable.values.iter().copied()),
            }
        }
        let flag = if piece.returning == Returning::Sometimes { Type::BOOLEAN } else { Type::VOID };
        let written = variables.iter().filter(|(_, variable)| variable.change == Change::WrittenBack);
        let outputs: Vec<Type> =
            [flag, piece.result].into_iter().chain(written.map(|(_, it)| it.ty)).collect();
        let function = self.native_function(&piece, code, &variables, &outputs);

        let carriers: Vec<Type> = outputs.iter().map(|&ty| self.carrier(ty)).collect();
        let results: Vec<_> = carriers.into_iter().map(|ty| self.locals("", ty)).collect();
        let callee = Callee::Direct(function);
        self.push(ir::StmtKind::Call { results: results.iter().flatten().copied().collect(), callee, args });
        let unpack = |(leaves, &ty): (&ir::Locals, &Type)| match self.cx.is_boxed_handle(ty) {
            true => smallvec![self.box_handle(leaves[0].into(), ty)],
            false => operands(leaves),
        };
        let mut results: Vec<Operands> = results.iter().zip(&outputs).map(unpack).collect();
        if let Some(element) = made_element {
            let mut args = results.pop().expect("the address is the last result");
            args.extend(results[1].iter().copied());
            let helper = self.cx.library_type("x10.xrx", "MadeRails", &[]);
            if let Some(target) = self.cx.library_method(helper, "result", &[element], 2) {
                results[1] = self.call_direct(target, args);
            }
        }
        let assigned_fields = results.split_off(results.len() - stores.len());
        for ((object, fields), values) in stores.iter().zip(assigned_fields) {
            self.store_fields(*object, fields, &values);
        }
        let written = results.split_off(2);
        let always = Operand::bool(piece.returning == Returning::Always);
        Outcome { returned: results[0].first().copied().unwrap_or(always), value: results.remove(1), written }
    }

    /// The type whose leaves carry a value to C++ and back.
    fn carrier(&mut self, ty: Type) -> Type {
        if self.cx.is_boxed_handle(ty) { Type::LONG } else { ty }
    }

    fn native_function(
        &mut self,
        piece: &Piece,
        code: Result<String, String>,
        variables: &[(String, Variable)],
        outputs: &[Type],
    ) -> ir::FuncId {
        let inputs: Vec<Type> = variables.iter().map(|(_, variable)| variable.ty).collect();
        let types = piece.types.iter().map(|&(.., ty)| ty).chain(inputs.clone()).chain(outputs.to_vec());
        let key = (piece.span, code.clone().unwrap_or_default(), types.collect());
        if let Some(&known) = self.cx.natives.functions.get(&key) {
            return known;
        }
        let [params, results] = [&inputs, outputs].map(|types| {
            let carriers: Vec<Type> = types.iter().map(|&ty| self.carrier(ty)).collect();
            carriers
                .into_iter()
                .flat_map(|ty| self.cx.shape(ty).types().collect::<Vec<_>>())
                .collect::<Vec<_>>()
        });
        let id = self.bodiless_function(piece.span, &params, results);
        let function = &mut self.cx.program.functions[id];
        (function.owner, function.name) = piece.function.clone();
        self.cx.natives.functions.insert(key, id);
        if self.cx.options.native.is_some() {
            let cx = &mut *self.cx;
            let describe = |(name, variable): &(String, Variable)| NativeVariable {
                name: name.clone(),
                source_name: variable.name.to_string(),
                ty: cx.converted_type(variable.ty),
                change: variable.change,
            };
            let call = NativeCall {
                span: piece.span,
                description: piece.description.clone(),
                code,
                returning: piece.returning,
                variables: variables.iter().map(describe).collect(),
                types: piece
                    .types
                    .iter()
                    .map(|(name, _, ty)| (name.clone(), cx.converted_type(*ty)))
                    .collect(),
                result: (piece.result != Type::VOID).then(|| cx.converted_type(piece.result)),
                fallback: piece.fallback,
            };
            cx.program.native.calls.insert(id, call);
        }
        id
    }

    /// It has the name of the function being built.
    pub(super) fn bodiless_function(
        &mut self,
        span: Span,
        params: &[ir::Ty],
        results: Vec<ir::Ty>,
    ) -> ir::FuncId {
        let mut function = ir::Function {
            span,
            kind: ir::FunctionKind::Static,
            inlining: ir::Inlining::Default,
            params: Vec::new(),
            results,
            locals: Default::default(),
            labels: Default::default(),
            body: Vec::new(),
            opaque: Some(ir::Opaque::Native),
            ..self.function.clone()
        };
        function.params = params.iter().map(|&ty| function.new_local(ty)).collect();
        self.cx.program.functions.push(function)
    }
}
