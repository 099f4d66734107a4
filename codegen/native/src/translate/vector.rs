//! The code around a [vector loop](crate::vector): its starting addresses, the tests that allow it, and the call.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{Block, InstBuilder, Value};
use rustc_hash::FxHashMap;
use xten_abi::layout::ELEMENTS;
use xten_ir::{For, Local, Operand, Program, Ty};

use super::locals::Home;
use super::routines::signature;
use super::{Symbol, TRUSTED, Translator, WORD, machine_type, narrow};
use crate::target::has_avx2;
use crate::vector::avx2::{self, Leaf, Word};
use crate::vector::{Conflict, Hazard, Recipe, Surroundings};

/// A shorter loop does not pay for the call of a leaf.
const FEWEST_ITERATIONS: u32 = 8;

/// Where each stream starts, and how many bytes it moves in an iteration.
pub struct Cursors {
    pub starts: Vec<Value>,
    strides: Vec<Value>,
}

impl Translator<'_> {
    /// Runs as many iterations as it can of a loop that is not empty. Gives the index of the next one.
    pub fn vector_loop(&mut self, region: &For, first: Value, last: Value) -> Option<Value> {
        let options = &self.plan.options;
        if options.unoptimised || self.cold || (options.noncoherent && !self.runs_on_copies(region)) {
            return None;
        }
        let recipe = self.recipe(region)?;
        let leaf = if has_avx2(self.unit.isa) { Some(avx2::compile(&recipe)?) } else { None };
        let (lanes, step) = match &leaf {
            Some(leaf) => (leaf.lanes, leaf.lanes),
            None => narrow::lanes_and_step(&recipe)?,
        };
        let hazards = recipe.hazards(lanes)?;

        let [wide_first, wide_last] = [first, last].map(|bound| self.resize(bound, true, WORD));
        let span = self.builder.ins().isub(wide_last, wide_first);
        let count = self.builder.ins().iadd_imm_s(span, i64::from(!recipe.leaves_last));
        let (declined, join) = (self.new_block(), self.new_block());
        let fewest = i64::from(step.max(FEWEST_ITERATIONS));
        let is_short = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, fewest);
        self.decline_if(is_short, declined);
        for stream in recipe.streams.iter().filter(|stream| stream.class == Program::STRING) {
            // The loop may read it only under a condition.
            let string = self.operand(stream.rail);
            let is_null = self.builder.ins().icmp_imm_u(IntCC::Equal, string, 0);
            self.decline_if(is_null, declined);
            let is_wide = self.is_wide(stream.rail);
            self.decline_if(is_wide, declined);
        }
        let cursors = self.cursors(&recipe, region.index, [first, last], span, declined);
        self.test_hazards(&recipe, &hazards, &cursors, span, declined);

        let done = self.builder.ins().band_imm_s(count, -i64::from(step));
        match leaf {
            Some(leaf) => self.call_leaf(&recipe, leaf, &cursors, done),
            None => self.narrow_loop(&recipe, &cursors.starts, done),
        }
        let done = self.resize(done, false, self.type_of(first));
        let next = self.builder.ins().iadd(first, done);
        self.jump(join, &[next]);
        self.enter(declined);
        self.jump(join, &[first]);
        self.enter(join);
        Some(self.builder.append_block_param(join, self.type_of(first)))
    }

    fn recipe(&self, region: &For) -> Option<Recipe> {
        let count_reads = || {
            let mut reads = FxHashMap::<Local, usize>::default();
            for stmt in &self.function.body {
                stmt.walk(&mut |stmt| {
                    let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
                    read.for_each(|local| *reads.entry(local).or_default() += 1);
                });
            }
            reads
        };
        let around = Surroundings {
            function: self.function,
            layouts: &self.plan.layouts,
            is_variable: &|local| matches!(self.locals.get(&local), Some(Home::Variable(_))),
            reads: &|local| self.reads.get_or_init(count_reads).get(&local).copied().unwrap_or(0),
        };
        Recipe::new(&around, region)
    }

    fn decline_if(&mut self, condition: Value, declined: Block) {
        let rest = self.new_block();
        self.builder.ins().brif(condition, declined, &[], rest, &[]);
        self.enter(rest);
    }

    /// Gives the values that some locals have in one iteration.
    fn in_iteration(
        &mut self,
        recipe: &Recipe,
        (index, value): (Local, Value),
        wanted: &[Operand],
    ) -> Vec<Value> {
        self.assign(index, value);
        recipe.scalar.iter().for_each(|stmt| self.statement(stmt));
        self.operands(wanted).to_vec()
    }

    /// Leaves the scalar locals as they are in the first iteration.
    fn cursors(
        &mut self,
        recipe: &Recipe,
        index: Local,
        [first, last]: [Value; 2],
        span: Value,
        declined: Block,
    ) -> Cursors {
        let widened: Vec<Operand> = recipe.widened.iter().map(|&(local, _)| local.into()).collect();
        if !widened.is_empty() {
            // No product below can wrap.
            let is_long =
                self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, span, i64::from(u32::MAX));
            self.decline_if(is_long, declined);
            let [starts, ends] = [first, last].map(|end| self.in_iteration(recipe, (index, end), &widened));
            for (position, &(_, step)) in recipe.widened.iter().enumerate() {
                let moved = self.builder.ins().isub(ends[position], starts[position]);
                let expected = self.builder.ins().imul_imm_s(span, step);
                let wraps = self.builder.ins().icmp(IntCC::NotEqual, moved, expected);
                self.decline_if(wraps, declined);
            }
        }

        let indices: Vec<Operand> = recipe.streams.iter().map(|stream| stream.index).collect();
        let mut seconds = Vec::new();
        if recipe.streams.iter().any(|stream| stream.stride.is_none()) {
            let second = self.builder.ins().iadd_imm_s(first, 1);
            seconds = self.in_iteration(recipe, (index, second), &indices);
        }
        let firsts = self.in_iteration(recipe, (index, first), &indices);
        let mut cursors = Cursors { starts: Vec::new(), strides: Vec::new() };
        for (position, stream) in recipe.streams.iter().enumerate() {
            let scaled = self.builder.ins().imul_imm_u(firsts[position], stream.element_bytes);
            let (rail, offset) =
                (self.operand(stream.rail), self.builder.ins().iadd_imm_u(scaled, i64::from(ELEMENTS)));
            cursors.starts.push(self.computed_once_sum(rail, offset));
            cursors.strides.push(match stream.stride {
                Some(bytes) => self.word(bytes),
                None => {
                    let step = self.builder.ins().isub(seconds[position], firsts[position]);
                    self.builder.ins().imul_imm_u(step, stream.element_bytes)
                }
            });
        }
        cursors
    }

    fn test_hazards(
        &mut self,
        recipe: &Recipe,
        hazards: &[Hazard],
        cursors: &Cursors,
        span: Value,
        declined: Block,
    ) {
        let mut by_rails: Vec<([Operand; 2], Vec<&Hazard>)> = Vec::new();
        for hazard in hazards {
            let [a, b] = hazard.streams.map(|stream| recipe.streams[stream].rail);
            match by_rails.iter_mut().find(|(rails, _)| *rails == [a, b] || *rails == [b, a]) {
                Some((_, group)) => group.push(hazard),
                None => by_rails.push(([a, b], vec![hazard])),
            }
        }
        for (rails, group) in by_rails {
            let test = |this: &mut Self| {
                for hazard in group {
                    let conflicts = this.conflicts(hazard, cursors, span);
                    this.decline_if(conflicts, declined);
                }
            };
            if rails[0] == rails[1] {
                test(self);
            } else {
                let [a, b] = rails.map(|rail| self.operand(rail));
                let are_one = self.builder.ins().icmp(IntCC::Equal, a, b);
                self.seldom(are_one, test);
            }
        }
    }

    fn conflicts(&mut self, hazard: &Hazard, cursors: &Cursors, span: Value) -> Value {
        let [a, b] = hazard.streams;
        match hazard.conflict {
            Conflict::Stationary => self.builder.ins().icmp_imm_u(IntCC::Equal, cursors.strides[a], 0),
            Conflict::Distance { least, most, but_for_zero } => {
                let distance = self.builder.ins().isub(cursors.starts[b], cursors.starts[a]);
                let beyond = self.builder.ins().iadd_imm_s(distance, -least);
                let within =
                    self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, beyond, most - least);
                if !but_for_zero || least > 0 || most < 0 {
                    return within;
                }
                let differ = self.builder.ins().icmp_imm_u(IntCC::NotEqual, distance, 0);
                self.builder.ins().band(within, differ)
            }
            Conflict::Overlap(offsets) => {
                let [[low_a, high_a], [low_b, high_b]] =
                    [(a, offsets[0]), (b, offsets[1])].map(|(stream, [low, high])| {
                        let travel = self.builder.ins().imul(span, cursors.strides[stream]);
                        let (start, end) =
                            (cursors.starts[stream], self.builder.ins().iadd(cursors.starts[stream], travel));
                        let (least, greatest) =
                            (self.builder.ins().smin(start, end), self.builder.ins().smax(start, end));
                        [
                            self.builder.ins().iadd_imm_s(least, low),
                            self.builder.ins().iadd_imm_s(greatest, high),
                        ]
                    });
                let reaches = self.builder.ins().icmp(IntCC::SignedLessThanOrEqual, low_a, high_b);
                let is_reached = self.builder.ins().icmp(IntCC::SignedLessThanOrEqual, low_b, high_a);
                self.builder.ins().band(reaches, is_reached)
            }
        }
    }

    /// A `Bool` is a whole word of ones or zeros, which is a mask for lanes of any width.
    pub fn lane_value(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        if self.ty(operand) == Ty::Bool { self.builder.ins().bmask(WORD, value) } else { value }
    }

    fn call_leaf(&mut self, recipe: &Recipe, leaf: Leaf, cursors: &Cursors, count: Value) {
        let mut values: Vec<Value> = (leaf.words.iter())
            .map(|&word| match word {
                Word::Count(multiple) => self.builder.ins().band_imm_s(count, -i64::from(multiple)),
                Word::Start(stream) => cursors.starts[stream],
                Word::Stride(stream) => cursors.strides[stream],
                Word::Scalar(operand) => self.lane_value(operand),
                Word::Total(variable) => self.operand(variable.into()),
            })
            .collect();
        // A masked stream may start outside its rail, and then would not keep it from the collector.
        for stream in &recipe.streams {
            let rail = self.operand(stream.rail);
            if !values.contains(&rail) {
                values.push(rail);
            }
        }
        let row = self.stack_space(8 * values.len() as u32);
        values.into_iter().enumerate().for_each(|(index, value)| self.store(value, row, 8 * index));
        let convention = self.unit.isa.default_call_conv();
        let callee = self.callee(Symbol::Leaf(self.leaves.len()), || signature(convention, &[WORD], &[]));
        self.builder.ins().call(callee, &[row]);
        for (index, &word) in leaf.words.iter().enumerate() {
            if let Word::Total(variable) = word {
                let total = self.load(machine_type(self.ty(variable.into())), TRUSTED, row, 8 * index);
                self.assign(variable, total);
            }
        }
        self.leaves.push(leaf);
    }
}
