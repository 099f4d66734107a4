//! Jumps, returns and exceptions, and the cleanups that they pass through.
//!
//! A cleanup is translated once. Each way out of its body arrives with a route number and the
//! exception, if any, and goes on its way afterwards.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{Block, InstBuilder, TrapCode, Value, types};
use cranelift::frontend::Variable;
use xten_ir::Label;

use super::locals::Values;
use super::{Translator, WORD};

/// Blocks are made when something first jumps to them, so that dead code is never translated.
pub enum Scope {
    Routine { throws: bool, landing: Option<Block> },
    Label { label: Label, end: Option<Block>, next: Option<Block>, cold: bool },
    Handler { landing: Option<Block> },
    Cleanup(Cleanup),
}

pub struct Cleanup {
    start: Block,
    landing: Option<Block>,
    /// The exit of route `n` is at `n - 1`. Route 0 falls through, or throws.
    exits: Vec<Exit>,
    returned: Vec<Variable>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Break(Label),
    Continue(Label),
    Return,
}

impl Translator<'_> {
    pub fn unreachable(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
        self.open = false;
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        self.pay_cycles();
        let args: smallvec::SmallVec<[_; 2]> = args.iter().map(|&arg| arg.into()).collect();
        self.builder.ins().jump(block, &args);
        self.open = false;
    }

    pub fn return_values(&mut self, values: &[Value]) {
        self.leave(Exit::Return, values);
    }

    /// `returned` is for [`Exit::Return`].
    pub fn leave(&mut self, exit: Exit, returned: &[Value]) {
        let stops = |scope: &Scope| match (scope, exit) {
            (Scope::Label { label, .. }, Exit::Break(target) | Exit::Continue(target)) => *label == target,
            _ => matches!(scope, Scope::Cleanup(_) | Scope::Routine { .. }),
        };
        let depth = self.scopes.iter().rposition(stops).expect("the outermost scope is the routine");
        match &mut self.scopes[depth] {
            Scope::Label { end, next, cold, .. } => {
                let target = if matches!(exit, Exit::Break(_)) { end } else { next };
                let target = *target.get_or_insert_with(|| self.builder.create_block());
                if *cold {
                    self.builder.set_cold_block(target);
                }
                self.jump(target, &[]);
            }
            Scope::Cleanup(cleanup) => {
                if !cleanup.exits.contains(&exit) {
                    cleanup.exits.push(exit);
                }
                for (index, &value) in returned.iter().enumerate() {
                    if index == cleanup.returned.len() {
                        cleanup
                            .returned
                            .push(self.builder.declare_var(self.builder.func.dfg.value_type(value)));
                    }
                    self.builder.def_var(cleanup.returned[index], value);
                }
                let route = cleanup.exits.iter().take_while(|&&known| known != exit).count() + 1;
                let start = cleanup.start;
                self.arrive(start, route, None);
            }
            &mut Scope::Routine { throws, .. } => {
                self.pay_cycles();
                let mut values: Values = throws.then(|| self.word(0)).into_iter().collect();
                values.extend_from_slice(returned);
                self.builder.ins().return_(&values);
                self.open = false;
            }
            Scope::Handler { .. } => unreachable!("only an exception stops at a handler"),
        }
    }

    fn arrive(&mut self, cleanup: Block, route: usize, thrown: Option<Value>) {
        let route = self.integer(types::I32, route as i64);
        let thrown = thrown.unwrap_or_else(|| self.word(0));
        self.jump(cleanup, &[route, thrown]);
    }

    /// The block that takes an exception thrown here.
    pub fn landing(&mut self) -> Block {
        let landing = self.scopes.iter_mut().rev().find_map(|scope| match scope {
            Scope::Label { .. } => None,
            Scope::Routine { landing, .. } | Scope::Handler { landing } => Some(landing),
            Scope::Cleanup(cleanup) => Some(&mut cleanup.landing),
        });
        *landing.expect("the outermost scope is the routine").get_or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            self.builder.append_block_param(block, WORD);
            block
        })
    }

    /// Goes on in a landing, and gives the exception.
    fn land(&mut self, landing: Block) -> Value {
        self.make_exceptions(landing);
        self.enter(landing);
        self.builder.block_params(landing)[0]
    }

    pub fn throw(&mut self, exception: Value) {
        let landing = self.landing();
        self.jump(landing, &[exception]);
    }

    pub fn throw_unless_null(&mut self, exception: Value) {
        let (landing, rest) = (self.landing(), self.new_block());
        self.builder.ins().brif(exception, landing, &[exception.into()], rest, &[]);
        self.enter(rest);
    }

    /// Translates a whole routine; `body` must not fall through.
    pub fn returning(&mut self, throws: bool, body: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope::Routine { throws, landing: None });
        body(self);
        if let Some(Scope::Routine { landing: Some(landing), .. }) = self.scopes.pop() {
            let mut values = vec![self.land(landing)];
            for index in 1..self.builder.func.signature.returns.len() {
                values.push(match self.builder.func.signature.returns[index].value_type {
                    types::F32 => self.builder.ins().f32const(0.0),
                    types::F64 => self.builder.ins().f64const(0.0),
                    integer => self.integer(integer, 0),
                });
            }
            self.builder.ins().return_(&values);
        }
    }

    /// Runs `handler` with whatever `body` throws.
    pub fn catching(&mut self, body: impl FnOnce(&mut Self), handler: impl FnOnce(&mut Self, Value)) {
        self.scopes.push(Scope::Handler { landing: None });
        body(self);
        let Some(Scope::Handler { landing: Some(landing) }) = self.scopes.pop() else { return };
        let mut join = None;
        self.fall_into(&mut join);
        let exception = self.land(landing);
        self.in_cold_code(|this| handler(this, exception));
        self.fall_into(&mut join);
        join.into_iter().for_each(|join| self.enter(join));
    }

    pub fn fall_into(&mut self, join: &mut Option<Block>) {
        if self.open {
            let join = *join.get_or_insert_with(|| self.new_block());
            self.jump(join, &[]);
        }
    }

    /// Runs `cleanup` however control leaves `body`.
    pub fn guarded(&mut self, body: impl FnOnce(&mut Self), cleanup: impl FnOnce(&mut Self)) {
        self.intercepting(body, |this, thrown| {
            cleanup(this);
            thrown
        });
    }

    /// Likewise, but `cleanup` maps what was thrown to what is thrown on. Either may be null, and is
    /// `None` if it always is.
    pub fn intercepting(
        &mut self,
        body: impl FnOnce(&mut Self),
        cleanup: impl FnOnce(&mut Self, Option<Value>) -> Option<Value>,
    ) {
        let (start, site) = (self.new_block(), self.site);
        self.scopes.push(Scope::Cleanup(Cleanup {
            start,
            landing: None,
            exits: Vec::new(),
            returned: Vec::new(),
        }));
        body(self);
        let Some(Scope::Cleanup(Cleanup { landing, exits, returned, .. })) = self.scopes.pop() else {
            unreachable!("scopes nest")
        };
        let falls_through = self.open;
        if !falls_through && landing.is_none() && exits.is_empty() {
            return;
        }
        let [route, thrown] = [types::I32, WORD].map(|ty| self.builder.append_block_param(start, ty));
        if falls_through {
            self.arrive(start, 0, None);
        }
        if let Some(landing) = landing {
            let exception = self.land(landing);
            self.arrive(start, 0, Some(exception));
        }
        self.enter(start);
        self.site = site;
        let thrown = cleanup(self, landing.map(|_| thrown));
        if !self.open {
            return;
        }
        thrown.into_iter().for_each(|thrown| self.throw_unless_null(thrown));
        self.pay_cycles();
        for (index, &exit) in exits.iter().enumerate() {
            let rest = (falls_through || index + 1 < exits.len()).then(|| self.new_block());
            if let Some(rest) = rest {
                let taken = self.new_block();
                let is_route = self.builder.ins().icmp_imm_u(IntCC::Equal, route, index as i64 + 1);
                self.builder.ins().brif(is_route, taken, &[], rest, &[]);
                self.enter(taken);
            }
            let returned = if exit == Exit::Return { &returned[..] } else { &[] };
            let values: Values = returned.iter().map(|&variable| self.builder.use_var(variable)).collect();
            self.leave(exit, &values);
            rest.into_iter().for_each(|rest| self.enter(rest));
        }
        if self.open && !falls_through {
            self.unreachable();
        }
    }
}
