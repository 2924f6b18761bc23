//! Problems with `given` and `observe`, and every method on them.

mod assessment;
mod cases;
mod external;
mod families;
mod first_order;
mod posterior;
mod refusals;
mod statements;
