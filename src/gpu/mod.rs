use kerrspiral_kernels::{number::Dual, teukolsky::*};
use crate::{Result, Precision};
#[derive(Debug)] pub(crate) struct Gpu;
#[derive(Default)] pub(crate) struct SourceWork;
impl SourceWork { pub fn push<T>(&mut self, _: &Group<T>, _: &[Solution<T>], _: &[RadialValues<T>], _: fn(T)->Dual<f64>) {} }
impl Gpu { pub fn open(_: Precision, _: bool) -> Result<Self> { Err(crate::Error::Interrupted) } pub fn name(&self) -> &str { "" }
pub fn integrate_sources(&self, _: &SourceWork) -> Result<Vec<[Integral<Dual<f64>>;2]>> { todo!() } }
