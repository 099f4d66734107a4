//! Allocation on the non-coherent target. Compiled code cannot write a header at home, so it takes objects from
//! [`Pool`]s that the runtime fills.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::cache::{CacheCall, POOLS, Pool, View};
use xten_abi::layout::{inline_class, rail_bytes};
use xten_ir::ClassId;

use crate::data::Address;
use crate::translate::{TRUSTED, Translator, WORD};

impl Translator<'_> {
    pub fn allocate_cached(&mut self, class: Address, bytes: u32) -> Value {
        self.take_from_pool(class, None, Some(bytes))
    }

    /// `constant` is the length, if that is known.
    pub fn allocate_cached_rail(&mut self, class: ClassId, length: Value, constant: Option<i64>) -> Value {
        let element = self.plan.layouts.classes[class].bytes;
        let constant = constant.and_then(|it| u8::try_from(it).ok());
        let bytes = constant.and_then(|length| rail_bytes(length.into(), element)?.try_into().ok());
        self.take_from_pool(self.plan.addresses.classes[&class], Some((length, constant.unwrap_or(0))), bytes)
    }

    /// Only a small object whose `bytes` are known has a pool.
    fn take_from_pool(&mut self, class: Address, length: Option<(Value, u8)>, bytes: Option<u32>) -> Value {
        let (tag, descriptor) =
            (Pool::tag(self.group(), length.map_or(0, |it| it.1.into())), self.data(class));
        let ask_runtime = |this: &mut Self, pool: usize| {
            this.locate();
            let (group, pool) = (this.group_word(), this.word(pool as i64));
            match length {
                None => this.ask_cache(CacheCall::New, &[descriptor, group, pool]),
                Some((length, _)) => this.ask_cache(CacheCall::NewRail, &[descriptor, length, group, pool]),
            }
        };
        let is_hot = !(self.cold || self.plan.options.unoptimised || self.plan.options.sanitize);
        let Some((_, step)) = bytes.and_then(inline_class).filter(|_| is_hot) else {
            return ask_runtime(self, POOLS);
        };
        let number = ((class as usize ^ tag >> 24).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) % POOLS;
        let (view, pool) = (self.view(), offset_of!(View, pools) + number * size_of::<Pool>());
        let [object, limit, held] =
            [offset_of!(Pool, cursor), offset_of!(Pool, limit), offset_of!(Pool, kind)]
                .map(|field| self.load(WORD, TRUSTED, view, pool + field));
        let kind = self.builder.ins().iadd_imm_u(descriptor, tag as i64);
        let is_empty = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, object, limit);
        let is_other = self.builder.ins().icmp(IntCC::NotEqual, held, kind);
        let lacks = self.builder.ins().bor(is_empty, is_other);
        self.either(
            lacks,
            |this| ask_runtime(this, number),
            |this| {
                let cursor = this.builder.ins().iadd_imm_u(object, i64::from(step));
                this.store(cursor, view, pool + offset_of!(Pool, cursor));
                object
            },
        )
    }
}
