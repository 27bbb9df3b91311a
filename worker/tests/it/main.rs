//! The worker against real engines. Tests that need a server or Python are ignored by default.

mod engines;
mod scripts;

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("this test needs {name}"))
}
