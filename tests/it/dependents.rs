//! Generated code as a dependent gets it: snapshotted, and built by cargo outside the checkout.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use expect_test::expect_file;

use crate::codegen::emit;
use crate::support::{compile, path, text_of};

/// A crate that depends on a copy of this one.
///
/// Each costs a build, so there are only two: one with a small catalogue here, and one with the
/// shipped catalogue in `one_source`. They share a folder and a build cache, and take turns.
pub struct Dependent {
    root: PathBuf,
    _turn: File,
}

impl Dependent {
    pub fn new(events_yaml: &str, extra_yaml: &str, main: &str) -> Self {
        let turn = File::create(target().with_extension("lock")).unwrap();
        turn.lock().unwrap();
        let dependent = Self { root: target().with_extension("sources"), _turn: turn };
        let _ = fs::remove_dir_all(&dependent.root);
        for entry in
            ["Cargo.toml", "README.md", "build.rs", "codegen", "src", "benches", "examples"]
        {
            copy(&path(entry), &dependent.root.join("looker-events").join(entry));
        }
        let manifest = "[package]\nname = \"dependent\"\nedition = \"2021\"\n\n\
            [profile.dev]\ndebug = \"line-tables-only\"\npackage.\"*\".debug = false\n\n\
            [dependencies]\nlooker-events = { path = \"../looker-events\" }\n";
        let config = "[env]\nLOOKER_EVENTS_EXTRA = { value = \"extra.yaml\", relative = true }\n";
        dependent.write("looker-events/events.yaml", events_yaml);
        dependent.write("app/Cargo.toml", manifest);
        dependent.write("app/Cargo.lock", &text_of("Cargo.lock"));
        dependent.write("app/.cargo/config.toml", config);
        dependent.write("app/extra.yaml", extra_yaml);
        dependent.write("app/src/main.rs", main);
        dependent
    }

    /// Enables a feature of `looker-events` in the dependent's manifest.
    #[cfg(feature = "cli")]
    pub fn enable(&self, feature: &str) {
        let manifest = fs::read_to_string(self.app().join("Cargo.toml")).unwrap();
        self.write(
            "app/Cargo.toml",
            &manifest.replace("events\" }", &format!("events\", features = [{feature:?}] }}")),
        );
    }

    pub fn app(&self) -> PathBuf {
        self.root.join("app")
    }

    pub fn write(&self, name: &str, text: &str) {
        let file = self.root.join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }

    fn cargo(&self, args: &[&str]) -> Output {
        let mut cargo = cargo(&self.app(), args);
        // From Rust 1.91 on, this reuses the dependencies that were built for the tests.
        let built_for_the_tests = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        cargo
            .env("CARGO_BUILD_BUILD_DIR", built_for_the_tests)
            .env("CARGO_TARGET_DIR", target())
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TERM_COLOR", "never");
        cargo.env_remove("LOOKER_EVENTS_EXTRA").output().unwrap()
    }

    /// Runs cargo, checks that it succeeds without warnings, and returns its standard output and
    /// standard error.
    pub fn succeed(&self, args: &[&str]) -> (String, String) {
        let output = self.cargo(args);
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success() && !stderr.contains("warning"), "{stderr}");
        (stdout, stderr)
    }
}

fn cargo(folder: &Path, args: &[&str]) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.arg("--offline").args(args).current_dir(folder);
    // Cargo sets these variables for the test. Build scripts such as ring's watch them, and
    // would run again.
    let of_the_package = ["CARGO_PKG_", "CARGO_MANIFEST_", "OUT_DIR"];
    for (name, _) in std::env::vars_os() {
        if of_the_package.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            cargo.env_remove(name);
        }
    }
    cargo
}

pub fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("dependents")
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        from.read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
            .for_each(|name| copy(&from.join(&name), &to.join(name)));
    } else {
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::copy(from, to).unwrap();
        // With a new modification time, cargo would compile the build script again for each
        // dependent.
        let modified = from.metadata().unwrap().modified().unwrap();
        File::options().write(true).open(to).unwrap().set_modified(modified).unwrap();
    }
}

fn base() -> String {
    text_of("tests/fixtures/spec/base.yaml")
}

#[test]
fn the_code_for_an_awkward_spec_is_as_snapshotted() {
    let catalogue = compile(&base(), Some(&text_of("tests/fixtures/spec/awkward.yaml"))).unwrap();
    expect_file!["../fixtures/spec/awkward.rs.snap"].assert_eq(&emit(&catalogue));
}

#[test]
fn the_code_for_an_awkward_spec_compiles_runs_and_documents() {
    let main = r#"
        use looker_events::{events, types, Event, EventKind};
        fn main() {
            assert!(EventKind::ALL.iter().all(|kind| kind.example().validate().is_empty()));
            let option = events::Option::default().with_type(types::Option::N110).with_self_("x").with_n2fa_code([1]);
            let event = Event::new(1, option);
            println!("{}", event.attribute("type").unwrap());
            println!("{}", Event::new(2, events::N3dBoxToType::default().with_box("a").with_type("b")).name());
            println!("{}", Event::new(3, events::Box::default()).name());
            println!("{}", EventKind::Self_.example().attribute("total").unwrap());
            let example = Event::new(4, events::Option::default().with_type("self").with_self_("7").with_match(false)).with_attribute("pin 1", "1234");
            println!("{}", example.sentence().words());
            assert!(example.mentions(&types::Some::new(7)) && !format!("{example} {example:?} {}", example.sentence()).contains("1234"));
            println!("{} {}", EventKind::Events.table_name(), EventKind::Option.attribute("Event ID").unwrap().column_name());
            println!("{:?} {} {}", events::Pong::example(), types::Ok::SELF_, types::Option::from("a/b"));
        }"#;
    let appended = base()
        + "  pong:\n    topic: misc\n    trigger: T.\n    attributes:\n      size: {type: count}\n";
    let dependent = Dependent::new(&appended, &text_of("tests/fixtures/spec/awkward.yaml"), main);
    assert_eq!(
        dependent.succeed(&["run"]).0,
        "1.10\n3d_a_to_b\nunknown\n3.5\nchose <self> {[sic]} and lost `[redacted]`\nevents_2 event_id_2\nPong { size: Some(3) } self a|b\n"
    );

    dependent.succeed(&["doc", "--no-deps", "-p", "looker-events"]);
    let page =
        fs::read_to_string(target().join("doc/looker_events/events/struct.Option.html")).unwrap();
    assert!(page.contains("Has &lt;tags&gt;, [brackets], a [link](nowhere),"), "{page}");
    assert!(
        !page.contains("<tags>")
            && !page.contains("href=\"nowhere\"")
            && !page.contains("rust-example-rendered")
    );

    // The build follows its inputs, and nothing else.
    dependent.write("looker-events/docs/notes.md", "Not an input.");
    assert!(!dependent.succeed(&["build"]).1.contains("Compiling"));

    dependent.write("app/extra.yaml", "events:\n  pong: {attributes: {a: {type: bol}}}\n");
    let output = dependent.cargo(&["build"]);
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success() && !report.contains("panicked"));
    assert!(
        report.contains("extra.yaml:2:33") && report.contains("did you mean `bool`?"),
        "{report}"
    );
}

#[test]
fn a_dependents_entries_keep_their_types_when_a_release_ships_them_too() {
    let shipped = base().replace("types:", "types:\n  Size: {values: [big], doc: Shipped.}")
        + "  pong:\n    topic: misc\n    trigger: Shipped.\n    rust: Reply\n    include: [timing]\n    attributes:\n      \
           token: {type: text, sensitive: secret, aliases: [key]}\n      size: {type: Size, equals: big}\n";
    let extra = "types:\n  Size: {id: number}\n  Status: {values: [done, failed]}\ntopics:\n  misc: Mine.\nevents:\n  \
        pong:\n    topic: misc\n    trigger: Mine.\n    attributes:\n      \
        started: {type: count}\n      token: {type: count}\n      key: {type: bool}\n";
    let catalogue = compile(&shipped, Some(extra)).unwrap();

    let pong = catalogue.events.iter().find(|event| event.name == "pong").unwrap();
    let attributes: Vec<String> =
        pong.attributes.iter().map(|it| format!("{}: {}", it.name, it.ty)).collect();
    assert_eq!((pong.rust.as_str(), pong.trigger.as_str()), ("Pong", "Shipped."));
    assert_eq!(
        attributes,
        ["started: count", "ended: timestamp", "token: count", "size: Size", "key: bool"]
    );
    assert!(pong.attributes[1].rules.is_empty() && pong.attributes[2].sensitivity.is_some());
    assert!(emit(&catalogue).contains(r#"values: &["done", "failed"]"#));
}

#[test]
fn the_whole_catalogue_may_be_repeated_in_a_dependents_file() {
    let shipped = text_of("events.yaml");
    let without_common = &shipped[shipped.find("\ntypes:").unwrap()..];
    let code = |extra| emit(&compile(&shipped, extra).unwrap());
    assert!(code(Some(without_common)) == code(None));
}

/// After `cargo test --all-features` has built the examples, this builds nothing.
#[cfg(feature = "cli")]
#[test]
fn the_examples_tell_the_samples_story() {
    let names = ["failed_sign_ins", "under_sudo", "permission_gains"];
    let report = |name| {
        let args = ["run", "--all-features", "--example", name, "examples/sample.csv"];
        let output = cargo(&path(""), &args).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    expect_test::expect![[r#"
          4  198.51.100.23    admin@example.com, ben@example.com, root@example.com
          1  203.0.113.31     cleo@example.com

        user 3 as user 31
          2026-03-14T07:45:21Z  run_query model="shop" view="orders" query="fields=orders.id,orders.total&limit=500" history_id=903 runtime=1.25 status="completed" uri_length=39 dialect="postgres"
        user 12 as user 7
          2026-03-14T02:14:12Z  run_query model="shop" view="salaries" query="fields=salaries.id,salaries.total&limit=500" history_id=902 runtime=1.25 status="completed" uri_length=43 dialect="postgres"
          2026-03-14T02:14:55Z  export_query dialect="postgres" export_format="csv" history_id=902 query_params="fields=salaries.id,salaries.total" source="explore"
          2026-03-14T02:16:08Z  add_external_email_to_scheduled_task scheduled_task_id=77 external email="drop@example.org"

        user 31 gained explore
          because user 3 did add_group_user group_id=4 user_id=31
        user 12 gained see_users, sudo
          because user 3 did user_roles_updated user_id=12 role_ids=[2, 5]
        user 44 gained access_data
          for no reason that Looker recorded
    "#]].assert_eq(&names.map(report).join("\n"));
}
