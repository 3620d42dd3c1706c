//! Any YAML must produce either an error report or Rust code that parses.

#![no_main]

#[path = "../../codegen/mod.rs"]
mod codegen;

use codegen::YamlFile;

libfuzzer_sys::fuzz_target!(|yaml: &str| {
    let shipped = YamlFile::new("base.yaml", include_str!("../../tests/fixtures/spec/base.yaml"));
    if let Ok(catalogue) = codegen::compile(shipped, Some(YamlFile::new("extra.yaml", yaml))) {
        assert!(catalogue.warnings.is_empty() || catalogue.warnings.starts_with("warning: "));
        syn::parse_file(&codegen::emit(&catalogue)).unwrap();
    }
});
