//! Null, bounds and division checks.
//!
//! A check that fails only notes its site and operands on the stack. It then joins the others of its
//! kind and handler, which share one call of the hook. A call at each check would want its operands in
//! fixed registers, and the register allocator would prepare for that in the hot code.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{Block, InstBuilder, StackSlot, Value, types};
use rustc_hash::FxHashMap;
use xten_abi::{Context, Entry};
use xten_ir::{Check, Hook};

use super::{TRUSTED, Translator, WORD};
use crate::plan::Routine;

/// The note holds the hook's two arguments, and then the site. Other cold code borrows it for a word.
const SITE: usize = 16;
const NOTE_BYTES: u32 = 24;

#[derive(Default)]
pub struct Failures {
    note: Option<StackSlot>,
    /// For each landing, the blocks that make an exception for it.
    shared: FxHashMap<Block, Vec<(Hook, Block)>>,
}

impl Translator<'_> {
    pub fn check(&mut self, check: Check) {
        let (fails, args) = match check {
            Check::NotNull(operand) | Check::NonZero(operand) => {
                let value = self.operand(operand);
                self.non_null.push(value);
                (self.builder.ins().icmp_imm_u(IntCC::Equal, value, 0), Vec::new())
            }
            Check::InBounds { index, length } => {
                let (index, length) = (self.operand(index), self.operand(length));
                (
                    self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length),
                    vec![index, length],
                )
            }
        };
        self.seldom(fails, |this| {
            let (note, site) = (this.note(), this.integer(types::I32, this.site_index().into()));
            this.store(site, note, SITE);
            args.iter().enumerate().for_each(|(index, &arg)| this.store(arg, note, 8 * index));
            let shared = this.shared_failure(crate::plan::hook_of(check));
            this.jump(shared, &[]);
        });
    }

    pub fn note(&mut self) -> Value {
        let slot = self.failures.note.unwrap_or_else(|| self.stack_slot(NOTE_BYTES));
        self.failures.note = Some(slot);
        self.builder.ins().stack_addr(WORD, slot, 0)
    }

    fn shared_failure(&mut self, hook: Hook) -> Block {
        let landing = self.landing();
        let mut known = self.failures.shared.get(&landing).into_iter().flatten();
        known.find(|&&(kind, _)| kind == hook).map(|&(_, block)| block).unwrap_or_else(|| {
            let block = self.cold_block();
            self.failures.shared.entry(landing).or_default().push((hook, block));
            block
        })
    }

    /// Fills in the shared blocks of a landing whose scope has ended.
    pub fn make_exceptions(&mut self, landing: Block) {
        for (hook, block) in self.failures.shared.remove(&landing).unwrap_or_default() {
            self.enter(block);
            let (note, frame) = (self.note(), self.builder.ins().get_frame_pointer(WORD));
            let site = self.load(types::I32, TRUSTED, note, SITE);
            self.store(frame, self.context, offset_of!(Context, caller.frame));
            self.store(site, self.context, offset_of!(Context, caller.site));
            let adapter = self.routine_address(Routine::Adapter(self.plan.program.hooks[&hook]));
            let thrown = self.call_c(Entry::CallHook.symbol(), &[self.context, adapter, note], Some(WORD));
            let (thrown, made) =
                (thrown.expect("it returns an exception"), self.load(WORD, TRUSTED, note, 0));
            let exception = self.builder.ins().select(thrown, thrown, made);
            self.jump(landing, &[exception]);
        }
    }
}
