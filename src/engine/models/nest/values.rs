//! The steps that need a symbol's value and not just its number: comparisons, arithmetic and
//! function terms. Each says whether the nest goes on.

use smallvec::SmallVec;

use super::{Nest, Reached, bind};
use crate::engine::models::store::Tuple;
use crate::logic::{Comparison, Constant, Expr, Fault, Value};
use crate::pipeline::plan::Slot;

impl Nest<'_, '_, '_> {
    fn value(&self, slot: Slot) -> Value {
        self.closure.pipeline.addresses.numbering.value(self.registers[slot as usize])
    }

    fn set_value(&mut self, slot: Slot, value: Value) {
        self.registers[slot as usize] = self.closure.pipeline.addresses.numbering.number(value);
    }

    /// Notes arithmetic without a value. Its instance is left out.
    fn fault(&mut self, fault: Fault) -> bool {
        let place = self.closure.place(self.plan);
        self.closure.faults.insert((place, fault));
        false
    }

    pub(super) fn compare(&mut self, comparison: &Comparison<Slot>) -> bool {
        let holds = comparison.holds(self.closure.symbols, &|slot| self.value(slot));
        holds.unwrap_or_else(|fault| self.fault(fault))
    }

    pub(super) fn assign(&mut self, var: Slot, expr: &Expr<Slot>) -> Reached {
        let value = match expr {
            Expr::Leaf(slot) => self.value(*slot),
            Expr::Apply(..) => match expr.number(self.closure.symbols, &|slot| self.value(slot)) {
                Ok(number) => {
                    self.closure.budget.spend(10 * number.weight())?;
                    self.closure.symbols.number(number)
                }
                Err(fault) => return Ok(self.fault(fault)),
            },
        };
        self.set_value(var, value);
        Ok(true)
    }

    /// Unless it `creates` the term, one that nothing has made yet ends the instance.
    pub(super) fn compose(
        &mut self,
        whole: Slot,
        functor: Value,
        parts: &[Slot],
        creates: bool,
    ) -> bool {
        let parts: SmallVec<[Value; 4]> = parts.iter().map(|&part| self.value(part)).collect();
        let symbols = &mut *self.closure.symbols;
        let term = if creates {
            Some(symbols.compound(functor, &parts))
        } else {
            symbols.find(Constant::Compound(functor, &parts))
        };
        let Some(term) = term else { return false };
        self.set_value(whole, term);
        true
    }

    pub(super) fn decompose(
        &mut self,
        whole: Slot,
        functor: Value,
        parts: &[Slot],
        binds: &[bool],
    ) -> bool {
        let Constant::Compound(found, args) = self.closure.symbols.get(self.value(whole)) else {
            return false;
        };
        let numbers: Tuple =
            args.iter().map(|&arg| self.closure.pipeline.addresses.numbering.number(arg)).collect();
        found == functor
            && args.len() == parts.len()
            && bind(&mut self.registers, parts, binds, &numbers)
    }
}
