//! The text form. It names classes and functions rather than numbering them, and numbers locals and
//! labels by first appearance, so that a change to one function leaves the text of the others alone.

use std::fmt::{self, Display, Write};

use rustc_hash::FxHashMap;

use crate::{
    Barrier, Block, Callee, Check, Class, ClassKind, Const, Copying, FuncId, Function, Label, Local, Opaque,
    Operand, Program, Stmt, StmtKind, Transfer, Ty, Value,
};

impl Function {
    /// As in `x10.util.ArrayList.add[x10.lang.Long]`. Overloads share it.
    pub fn full_name(&self) -> String {
        let closure = if self.kind == crate::FunctionKind::Closure { "$closure" } else { "" };
        format!("{}.{}{closure}{}", self.owner, self.name, self.type_arguments)
    }
}

impl Program {
    /// The text of one function.
    pub fn display(&self, function: FuncId) -> impl Display {
        fmt::from_fn(move |out| Printer::new(self, &Names::new(self), function, out).function())
    }

    /// The text of the functions that `wanted` picks, with a blank line after each.
    pub fn display_some(&self, wanted: impl Fn(&Function) -> bool) -> impl Display {
        fmt::from_fn(move |out| {
            let names = Names::new(self);
            for (id, _) in self.functions.iter().filter(|(_, function)| wanted(function)) {
                Printer::new(self, &names, id, out).function()?;
                writeln!(out)?;
            }
            Ok(())
        })
    }

    pub fn display_type(&self, ty: Ty) -> impl Display {
        fmt::from_fn(move |out| match ty {
            Ty::Ref(class) => out.write_str(&short(&self.classes[class].name)),
            Ty::Remote(class) => write!(out, "remote {}", short(&self.classes[class].name)),
            _ => out.write_str(&format!("{ty:?}").to_lowercase()),
        })
    }

    fn types(&self, types: &[Ty]) -> String {
        list(types.iter().map(|&ty| self.display_type(ty)))
    }

    fn write_class(&self, class: &Class, names: &Names, out: &mut fmt::Formatter) -> fmt::Result {
        let kind = match class.kind {
            ClassKind::Object | ClassKind::String => "class",
            ClassKind::Interface => "interface",
            ClassKind::Closure => "closure",
            ClassKind::Boxed => "box",
            ClassKind::Variable => "variable",
            ClassKind::Rail(_) => "rail",
        };
        write!(out, "{kind} {}", short(&class.name))?;
        if let ClassKind::Rail(slots) = &class.kind {
            write!(out, " of ({})", self.types(slots))?;
        }
        if !class.ancestors.is_empty() {
            write!(out, " <: {}", list(class.ancestors.iter().map(|&id| short(&self.classes[id].name))))?;
        }
        writeln!(out)?;
        for field in class.fields.iter().map(|&id| &self.fields[id]) {
            let transient = if field.transient { "transient " } else { "" };
            let keyword = if field.mutable { "var" } else { "val" };
            writeln!(out, "  {transient}{keyword} {}: {}", field.name, self.display_type(field.ty))?;
        }
        for (&selector, &target) in &class.methods {
            writeln!(out, "  def {} = {}", self.selectors[selector].name, names.of(target))?;
        }
        match class.copying {
            Copying::Fields { after: None } => Ok(()),
            Copying::Fields { after: Some(after) } => writeln!(out, "  after copy {}", names.of(after)),
            Copying::Custom { write, read } => {
                writeln!(out, "  copied by {}, {}", names.of(write), names.of(read))
            }
            Copying::Refused => writeln!(out, "  never copied"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names = Names::new(self);
        for &entry in &self.entries {
            writeln!(out, "entry {}", names.of(entry))?;
        }
        for (hook, &function) in &self.hooks {
            writeln!(out, "hook {} = {}", hook.method_name(), names.of(function))?;
        }
        for field in self.statics.values() {
            writeln!(out, "static {} = {}", short(&field.name), names.of(field.initialiser))?;
        }
        writeln!(out)?;
        for class in self.classes.values() {
            self.write_class(class, &names, out)?;
        }
        writeln!(out)?;
        self.display_some(|_| true).fmt(out)
    }
}

/// The name of each function. The second of one name ends in `#2`.
struct Names(Vec<String>);

impl Names {
    fn new(program: &Program) -> Self {
        let mut counts = FxHashMap::<String, u32>::default();
        let unique = |function: &Function| {
            let name = short(&function.full_name());
            let count = counts.entry(name.clone()).or_default();
            *count += 1;
            if *count == 1 { name } else { format!("{name}#{count}") }
        };
        Self(program.functions.values().map(unique).collect())
    }

    fn of(&self, function: FuncId) -> &str {
        &self.0[function.as_u32() as usize]
    }
}

fn short(name: &str) -> String {
    name.replace("x10.lang.", "")
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

struct Printer<'a> {
    program: &'a Program,
    names: &'a Names,
    id: FuncId,
    function: &'a Function,
    out: &'a mut dyn Write,
    depth: usize,
    locals: FxHashMap<Local, String>,
    /// How many locals have had each source name; temporaries count under the empty one.
    homonyms: FxHashMap<&'a str, u32>,
    labels: FxHashMap<Label, usize>,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, names: &'a Names, id: FuncId, out: &'a mut dyn Write) -> Self {
        let (locals, homonyms, labels) = Default::default();
        Self { program, names, id, function: &program.functions[id], out, depth: 0, locals, homonyms, labels }
    }

    fn function(&mut self) -> fmt::Result {
        let function = self.function;
        let mut head = format!("fn {}({})", self.names.of(self.id), self.targets(&function.params));
        if !function.results.is_empty() {
            write!(head, " -> {}", self.program.types(&function.results))?;
        }
        match function.opaque {
            Some(Opaque::Native) => self.line(&format!("{head} native")),
            Some(Opaque::Invalid) => self.line(&format!("{head} invalid")),
            None => self.region(&head, &function.body),
        }
    }

    fn line(&mut self, text: &str) -> fmt::Result {
        // The cap keeps the text of a long `else if` chain linear in size.
        writeln!(self.out, "{:1$}{text}", "", 2 * self.depth.min(60))
    }

    fn open(&mut self, head: &str, body: &Block) -> fmt::Result {
        self.line(&format!("{head} {{"))?;
        self.depth += 1;
        body.iter().try_for_each(|stmt| self.stmt(stmt))?;
        self.depth -= 1;
        Ok(())
    }

    fn region(&mut self, head: &str, body: &Block) -> fmt::Result {
        self.open(head, body)?;
        self.line("}")
    }

    fn local(&mut self, local: Local) -> String {
        let name = self.locals.entry(local).or_insert_with(|| {
            let source = self.function.locals[local].name.as_deref().unwrap_or("");
            let count = self.homonyms.entry(source).or_default();
            *count += 1;
            match (source, *count) {
                ("", count) => format!("%{}", count - 1),
                (_, 1) => format!("%{source}"),
                (_, count) => format!("%{source}#{count}"),
            }
        });
        name.clone()
    }

    /// A local that is assigned; the first time, with its type.
    fn target(&mut self, local: Local) -> String {
        if self.locals.contains_key(&local) {
            return self.local(local);
        }
        format!("{}: {}", self.local(local), self.program.display_type(self.function.locals[local].ty))
    }

    fn targets(&mut self, locals: &[Local]) -> String {
        list(locals.iter().map(|&local| self.target(local)))
    }

    fn label(&mut self, label: Label) -> String {
        let next = self.labels.len();
        format!("L{}", self.labels.entry(label).or_insert(next))
    }

    fn operand(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Local(local) => self.local(local),
            Operand::Const(Const::Bool(value)) => value.to_string(),
            Operand::Const(Const::Int(Ty::I64, value)) => value.to_string(),
            Operand::Const(Const::Int(Ty::U64, value)) => format!("{}u64", value as u64),
            Operand::Const(Const::Int(ty, value)) => format!("{value}{}", self.program.display_type(ty)),
            Operand::Const(Const::F32(bits)) => format!("{:?}f32", f32::from_bits(bits)),
            Operand::Const(Const::F64(bits)) => format!("{:?}", f64::from_bits(bits)),
            Operand::Const(Const::Null) => "null".into(),
            Operand::Const(Const::String(id)) => {
                format!("{:?}", String::from_utf16_lossy(&self.program.strings[id]))
            }
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> String {
        list(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn transfers(&mut self, transfers: &[Transfer]) -> String {
        list(transfers.iter().map(|copy| format!("{} = {}", self.target(copy.to), self.operand(copy.from))))
    }

    fn element(&mut self, rail: Operand, class: crate::ClassId, index: Operand, slot: u32) -> String {
        let element = format!("{}[{}]", self.operand(rail), self.operand(index));
        match &self.program.classes[class].kind {
            ClassKind::Rail(slots) if slots.len() == 1 => element,
            _ => format!("{element}.{slot}"),
        }
    }

    fn value(&mut self, value: &Value) -> String {
        let program = self.program;
        let class_name = |class| program.display_type(Ty::Ref(class));
        match *value {
            Value::Use(a) => self.operand(a),
            Value::Unary(op, a) => format!("{} {}", format!("{op:?}").to_lowercase(), self.operand(a)),
            Value::Binary(op, a, b) => format!("{} {} {}", self.operand(a), op.symbol(), self.operand(b)),
            Value::Select { condition, then, otherwise } => {
                format!("select {}", self.operands(&[condition, then, otherwise]))
            }
            Value::New(class) => format!("new {}", class_name(class)),
            Value::NewRail { class, length } => {
                format!("new {}({})", class_name(class), self.operand(length))
            }
            Value::Length(a) => format!("length {}", self.operand(a)),
            Value::LoadField { object, field } => {
                format!("load {}->{}", self.operand(object), program.fields[field].name)
            }
            Value::LoadElement { rail, class, index, slot } => {
                format!("load {}", self.element(rail, class, index, slot))
            }
            Value::InstanceOf { object, class } => {
                format!("{} instanceof {}", self.operand(object), class_name(class))
            }
        }
    }

    fn callee(&self, callee: &Callee) -> String {
        match callee {
            Callee::Direct(function) => format!("call {}", self.names.of(*function)),
            Callee::Virtual(selector) => {
                format!("virtual {}", short(&self.program.selectors[*selector].name))
            }
            Callee::Static(field) => format!("static {}", short(&self.program.statics[*field].name)),
            Callee::Intrinsic(intrinsic) => format!("intrinsic {}", intrinsic.name()),
            Callee::Sync(op) => format!("sync {}", op.name()),
            Callee::Service { name, .. } => format!("service {name}"),
        }
    }

    fn stmt(&mut self, stmt: &Stmt) -> fmt::Result {
        let text = match &stmt.kind {
            StmtKind::Assign(local, value) => format!("{} = {}", self.target(*local), self.value(value)),
            StmtKind::StoreField { object, field, value } => {
                let name = &self.program.fields[*field].name;
                format!("store {}->{name} = {}", self.operand(*object), self.operand(*value))
            }
            &StmtKind::StoreElement { rail, class, index, slot, value } => {
                format!("store {} = {}", self.element(rail, class, index, slot), self.operand(value))
            }
            StmtKind::Call { results, callee, args } => {
                let equals = if results.is_empty() { "" } else { " = " };
                format!("{}{equals}{}({})", self.targets(results), self.callee(callee), self.operands(args))
            }
            &StmtKind::Check(Check::NotNull(a)) => format!("check not_null {}", self.operand(a)),
            &StmtKind::Check(Check::NonZero(a)) => format!("check non_zero {}", self.operand(a)),
            &StmtKind::Check(Check::InBounds { index, length }) => {
                format!("check in_bounds {}", self.operands(&[index, length]))
            }
            &StmtKind::Barrier(Barrier::Writeback(scope)) => {
                format!("writeback{}", self.program.groups.describe(scope))
            }
            &StmtKind::Barrier(Barrier::Invalidate(scope)) => {
                format!("invalidate{}", self.program.groups.describe(scope))
            }
            StmtKind::Barrier(Barrier::InvalidateForStatics) => "invalidate_for_statics".into(),
            StmtKind::Break(label) => format!("break {}", self.label(*label)),
            StmtKind::Continue(label) => format!("continue {}", self.label(*label)),
            StmtKind::Return(values) => format!("return {}", self.operands(values)).trim_end().into(),
            StmtKind::Throw(exception) => format!("throw {}", self.operand(*exception)),
            StmtKind::If { condition, then, otherwise } => {
                let head = format!("if {}", self.operand(*condition));
                self.open(&head, then)?;
                return if otherwise.is_empty() { self.line("}") } else { self.region("} else", otherwise) };
            }
            StmtKind::Block { label, body } => {
                let head = format!("{}: block", self.label(*label));
                return self.region(&head, body);
            }
            StmtKind::Loop { label, body } => {
                let head = format!("{}: loop", self.label(*label));
                return self.region(&head, body);
            }
            StmtKind::For(region) => {
                let (label, index) = (self.label(region.label), self.target(region.index));
                let (first, last) = (self.operand(region.first), self.operand(region.last));
                return self.region(&format!("{label}: for {index} in {first}..{last}"), &region.body);
            }
            StmtKind::Try { body, exception, handler } => {
                self.open("try", body)?;
                let head = format!("}} catch {}", self.target(*exception));
                return self.region(&head, handler);
            }
            StmtKind::Finally { body, cleanup } => {
                self.open("try", body)?;
                return self.region("} finally", cleanup);
            }
            StmtKind::Finish(region) => {
                let mut head = String::from("finish");
                for (word, operand) in [("clocked", region.clock), ("collecting", region.collector)] {
                    if let Some(operand) = operand {
                        write!(head, " {word}({})", self.operand(operand))?;
                    }
                }
                return self.region(&head, &region.body);
            }
            StmtKind::Async(region) => {
                let mut head = String::from(if region.counted { "async" } else { "uncounted async" });
                if !region.clocks.is_empty() {
                    write!(head, " clocked({})", self.operands(&region.clocks))?;
                }
                return self.region(&head, &region.body);
            }
            StmtKind::At(region) => {
                let head = format!(
                    "at {} copying ({})",
                    self.operand(region.place),
                    self.transfers(&region.captures)
                );
                self.open(&head, &region.body)?;
                if region.results.is_empty() {
                    return self.line("}");
                }
                format!("}} giving ({})", self.transfers(&region.results))
            }
            StmtKind::Atomic { body } => return self.region("atomic", body),
            StmtKind::When { test, condition, body } => {
                self.open("when", test)?;
                let head = format!("}} holds {}", self.operand(*condition));
                return self.region(&head, body);
            }
        };
        self.line(&text)
    }
}

impl crate::BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::ShrLogical => ">>>",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}
