//! The signature, start and end of each kind of routine.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{
    AbiParam, Function as Clif, InstBuilder, Signature, SourceLoc, Type, Value, types,
};
use cranelift::codegen::isa::CallConv;
use cranelift::frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use xten_abi::cache::{CacheCall, Mark};
use xten_abi::{Context, Entry, MAIN_SYMBOL};
use xten_ir::{Block, Callee, FuncId, Function, Local, Program, StmtKind, Ty};

use super::{CONSTANT, TRUSTED, Translated, Translator, Unit, WORD, machine_type};
use crate::plan::{RegionId, Routine};

/// A function with more statements than this might have a frame too large to go unchecked.
const SMALL_FRAME_STATEMENTS: usize = 200;

pub fn signature(convention: CallConv, params: &[Type], results: &[Type]) -> Signature {
    let describe = |types: &[Type]| types.iter().map(|&ty| AbiParam::new(ty)).collect();
    Signature { params: describe(params), returns: describe(results), call_conv: convention }
}

pub fn x10_signature(params: impl Iterator<Item = Ty>, results: &[Ty], throws: bool) -> Signature {
    let params: Vec<Type> = [WORD].into_iter().chain(params.map(machine_type)).collect();
    let results: Vec<Type> =
        throws.then_some(WORD).into_iter().chain(results.iter().map(|&ty| machine_type(ty))).collect();
    signature(CallConv::Tail, &params, &results)
}

pub fn routine_signature(unit: &Unit, routine: Routine) -> Signature {
    let c = unit.isa.default_call_conv();
    match routine {
        Routine::Main => signature(c, &[types::I32, WORD], &[types::I32]),
        Routine::Region(_) | Routine::Adapter(_) => signature(c, &[WORD; 3], &[WORD]),
        Routine::Preserving(CacheCall::Load) => signature(CallConv::PreserveAll, &[WORD; 4], &[]),
        Routine::Preserving(_) => signature(CallConv::PreserveAll, &[WORD; 5], &[]),
        Routine::Refill(entry) => {
            signature(CallConv::PreserveAll, &vec![WORD; entry.params().len() + 2], &[])
        }
        Routine::Function(id) => {
            let function = &unit.plan.program.functions[id];
            let params = function.params.iter().map(|&param| function.locals[param].ty);
            x10_signature(params, &function.results, unit.plan.throws.function(id))
        }
    }
}

pub fn routine(unit: &Unit, routine: Routine) -> Translated {
    let plan = unit.plan;
    let mut clif = Clif::new();
    clif.signature = routine_signature(unit, routine);
    // Locations are stored relative to the first, and one just below it would read as none.
    clif.params.ensure_base_srcloc(SourceLoc::new(0));
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut clif, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    let params = builder.block_params(entry).to_vec();
    let function = match routine {
        Routine::Function(id) | Routine::Adapter(id) => id,
        Routine::Region(region) => plan.reach.regions[region].function,
        Routine::Main | Routine::Preserving(_) | Routine::Refill(_) => plan.program.entries[0],
    };
    let mut translator = Translator {
        unit,
        plan,
        function: &plan.program.functions[function],
        builder,
        context: params[0],
        locals: FxHashMap::default(),
        locations: Default::default(),
        scopes: Vec::new(),
        failures: Default::default(),
        site: None,
        open: true,
        cold: false,
        loop_depth: 0,
        unpaid_cycles: 0,
        cache: Default::default(),
        reported: Default::default(),
        symbols: Vec::new(),
        non_null: Vec::new(),
        leaves: Vec::new(),
        frame_rails: Default::default(),
        reads: Default::default(),
        callees: FxHashMap::default(),
    };
    translator.enter(entry);
    match routine {
        Routine::Main => translator.main(params[0], params[1]),
        Routine::Function(id) if translator.function.opaque.is_some() => translator.foreign(id, &params[1..]),
        Routine::Function(id) => translator.function(id, &params[1..]),
        Routine::Region(region) => translator.region(region, params[1], params[2]),
        Routine::Adapter(id) => translator.adapter(id, params[1], params[2]),
        Routine::Refill(entry) => {
            let (&result, args) = params.split_last().expect("it has parameters");
            let object = translator.call_c(entry.symbol(), args, Some(WORD)).expect("it has a result");
            translator.store(object, result, 0);
            translator.builder.ins().return_(&[]);
        }
        Routine::Preserving(call) => {
            translator.call_c(call.symbol(), &params, None);
            translator.builder.ins().return_(&[]);
        }
    }
    let Translator { builder, symbols, leaves, locations, .. } = translator;
    builder.finalize(unit.isa.frontend_config());
    Translated { function: clif, symbols, leaves, locations }
}

impl Translator<'_> {
    fn main(&mut self, argc: Value, argv: Value) {
        let program = self.data(self.plan.addresses.program);
        self.call_c(MAIN_SYMBOL, &[program, argc, argv], None);
        self.unreachable();
    }

    fn function(&mut self, id: FuncId, params: &[Value]) {
        let Function { body, results, .. } = self.function;
        self.declare_locals(&self.function.params, body, &[]);
        for (&local, &value) in self.function.params.iter().zip(params) {
            self.assign(local, value);
        }
        self.check_stack(body);
        self.forget_watched_frame(body);
        self.returning(self.plan.throws.function(id), |this| {
            this.block(body);
            if this.open && results.is_empty() {
                this.return_values(&[]);
            } else if this.open {
                this.unreachable();
            }
        });
    }

    fn region(&mut self, id: RegionId, record: Value, result: Value) {
        let region = &self.plan.reach.regions[id];
        let captures: Vec<Local> = region.captures.transfers.iter().map(|capture| capture.to).collect();
        self.declare_locals(&captures, region.body, &region.results.transfers);
        self.check_stack(region.body);
        self.forget_watched_frame(region.body);
        self.unpack(&region.captures, record);
        let body = |this: &mut Self| {
            this.block(region.body);
            if let (true, Some(class)) = (this.open, this.plan.addresses.records[id].1) {
                this.site = Some(region.stmt.site);
                let record = this.pack(&region.results, class);
                this.store(record, result, 0);
            }
        };
        self.returning(true, |this| {
            if this.plan.options.noncoherent && matches!(region.stmt.kind, StmtKind::Async(_)) {
                this.mark(Mark::Start, Some(record));
                this.guarded(body, |this| this.mark(Mark::End, None));
            } else {
                body(this);
            }
            if this.open {
                this.return_values(&[]);
            }
        });
    }

    /// A first parameter that is a reference is `argument`. The other parameters, and then the results,
    /// are words at `extra`.
    fn adapter(&mut self, id: FuncId, argument: Value, extra: Value) {
        // A recursion through the runtime may have no other function that checks.
        self.check_stack_limit();
        let params = &self.function.params;
        let takes_argument = params.first().is_some_and(|&first| self.function.locals[first].ty.is_pointer());
        let mut args = Vec::from_iter(takes_argument.then_some(argument));
        for index in 0..params.len() - args.len() {
            args.push(self.load(WORD, TRUSTED, extra, 8 * index));
        }
        let call = |this: &mut Self| {
            for (index, result) in this.call_function(id, &args).into_iter().enumerate() {
                this.store(result, extra, 8 * index);
            }
        };
        self.returning(true, |this| {
            if this.plan.options.noncoherent && is_initialiser(this.plan.program, id) {
                this.guarded(call, |this| this.mark_static(Mark::StaticInitialised, id));
            } else {
                call(this);
            }
            this.return_values(&[]);
        });
    }

    /// The runtime leaves room for a small frame that calls nothing which could recurse.
    fn check_stack(&mut self, body: &Block) {
        let (mut statements, mut first_call, mut first_site) = (0, None, None);
        for stmt in body {
            stmt.walk(&mut |stmt| {
                statements += 1;
                let calls = match &stmt.kind {
                    StmtKind::Call { callee, .. } => matches!(callee, Callee::Direct(_) | Callee::Virtual(_)),
                    kind => matches!(kind, StmtKind::Finish(_) | StmtKind::At(_)),
                };
                first_call = first_call.or(calls.then_some(stmt.site));
                first_site = first_site.or(Some(stmt.site));
            });
        }
        if first_call.is_none() && statements <= SMALL_FRAME_STATEMENTS {
            return;
        }
        self.site = first_call.or(first_site);
        self.check_stack_limit();
    }

    fn check_stack_limit(&mut self) {
        let pointer = self.builder.ins().get_stack_pointer(WORD);
        let limit = self.load(WORD, TRUSTED, self.context, offset_of!(Context, stack_limit));
        let overflows = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.seldom(overflows, |this| {
            this.call_entry(Entry::StackOverflow, &[]);
            this.unreachable();
        });
    }

    pub fn context_constant(&mut self, offset: usize) -> Value {
        self.load(WORD, CONSTANT, self.context, offset)
    }
}

fn is_initialiser(program: &Program, function: FuncId) -> bool {
    program.statics.values().any(|field| field.initialiser == function)
}
