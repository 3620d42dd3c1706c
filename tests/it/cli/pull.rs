//! `pull` as a process: its settings, TLS, proxies, exit codes, and being killed.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::{fs, io, thread};

use rustls::pki_types::PrivatePkcs8KeyDer;

use super::Run;
use crate::pull::{archived, events};
use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Connection, Fault, Layer, Looker, StandIn};

const BINARY: &str = env!("CARGO_BIN_EXE_looker-events");

fn serve(last_id: u64) -> StandIn {
    StandIn::start(Looker::with(events(1..=last_id)), 0, None).unwrap()
}

/// Prepares to run `program` in `home`, without this machine's settings or proxies. If `url` is
/// given, the environment has the credentials for it.
fn isolated(program: &str, home: &Path, url: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(home).env_clear();
    if !url.is_empty() {
        command
            .env("LOOKERSDK_BASE_URL", url)
            .env("LOOKERSDK_CLIENT_ID", CLIENT_ID)
            .env("LOOKERSDK_CLIENT_SECRET", CLIENT_SECRET);
    }
    command
}

pub fn pull(home: &Path, url: &str, variables: &[(&str, &str)], flags: &[&str]) -> Run {
    let output = isolated(BINARY, home, url)
        .envs(variables.iter().copied())
        .args(["pull", "archive"])
        .args(flags)
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!format!("{stdout}{stderr}").contains("real secret"));
    Run { code: output.status.code().unwrap(), stdout, stderr }
}

#[test]
fn it_ends_with_one_line_and_a_hole_is_exit_code_1() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(3));
    let run =
        pull(home.path(), &server.url(), &[], &["--since", "2026-01-01T00:02Z", "--no-names"]);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
    assert_eq!(
        run.stdout,
        "added 2 events from 2026-01-01T00:02:00Z to 2026-01-01T00:03:00Z, in 5 calls\n"
    );

    *server.looker() = Looker::with([events([9]).remove(0).with_attribute("zz", "1")]);
    let run = pull(home.path(), &server.url(), &[], &[]);
    assert!(
        run.code == 1
            && run.stderr.contains("after event 3 (")
            && run.stderr.contains("before event 9 ("),
        "{}",
        run.stderr
    );
    assert!(
        run.stdout.ends_with("; 1 with findings, which `looker-events check archive` shows\n"),
        "{}",
        run.stdout
    );

    let run = pull(home.path(), &server.url(), &[], &["-v"]);
    let (address, calls) = run.stderr.split_once('\n').unwrap();
    assert_eq!((run.code, address), (0, &*format!("address: {}", server.url())));
    assert!(calls.lines().all(|line| line.starts_with("call: ")), "{calls}");
}

#[test]
fn every_later_command_reports_what_the_archive_lacks() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(3));
    pull(home.path(), &server.url(), &[], &[]);
    *server.looker() = Looker::with(events(9..=20));
    pull(home.path(), &server.url(), &[], &[]);
    let folder = home.path().join("archive");
    let ask = |args: &[&str]| super::run(&[args, &[folder.to_str().unwrap()]].concat(), "");

    let Run { code, stdout, .. } = ask(&["check"]);
    assert!(
        code == 0 && stdout.contains("warning[hole]") && stdout.contains("after event 3 ("),
        "{stdout}"
    );
    assert_eq!(ask(&["check", "--strict"]).code, 1);
    for question in ["log", "summary", "convert"] {
        let Run { code, stderr, .. } = ask(&[question]);
        assert!(code == 0 && stderr.contains("has a hole"), "{stderr}");
    }

    fs::remove_file(folder.join("events-00000000000000000000.jsonl.gz")).unwrap();
    let Run { code, stdout, .. } = ask(&["check", "--format", "json"]);
    assert!(code == 1 && stdout.contains(r#""code":"damaged_file""#), "{stdout}");
    let Run { code, stderr, .. } = ask(&["log"]);
    assert!(
        code == 1 && stderr.contains("is missing, which leaves a hole from event 1 ("),
        "{stderr}"
    );
}

#[test]
fn settings_are_those_of_lookers_sdks() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(3));
    let outcome = |variables: &[(&str, &str)], flags: &[&str]| {
        let run = pull(home.path(), "", variables, flags);
        (run.code, run.stderr)
    };
    assert!(outcome(&[], &[]).1.contains("LOOKERSDK_BASE_URL"));
    let url = server.url();
    let ini = format!(
        "\u{feff}; A comment\r\n[Looker] ; ours\r\n  # indented\r\nstray words\r\npath=C:\\\nbase_url = \"{url}/api/4.0/\"\r\nclient_id={CLIENT_ID}\r\nclient_secret={CLIENT_SECRET}\r\nother=1\r\n\
         [Second]\nbase_url: {url}\nclient_id='{CLIENT_ID}'\nclient_secret=wrong\n"
    );
    fs::write(home.path().join("looker.ini"), ini).unwrap();
    assert_eq!(outcome(&[("LOOKERSDK_CLIENT_SECRET", "")], &[]), (0, String::new()));
    assert_eq!(
        outcome(&[("LOOKERSDK_CLIENT_SECRET", CLIENT_SECRET)], &["--section", "Second"]).0,
        0
    );
    let shared = format!("[DEFAULT]\nclient_id={CLIENT_ID}\nclient_secret=wrong\nbase_url={url}\n");
    let own = format!("[Looker]\nclient_secret={CLIENT_SECRET}\n");
    for ini in
        [format!("{shared}{own}"), format!("{own}{shared}"), shared.replace("wrong", CLIENT_SECRET)]
    {
        fs::write(home.path().join("shared.ini"), ini).unwrap();
        assert_eq!(outcome(&[], &["--config", "shared.ini"]), (0, String::new()));
    }
    fs::write(home.path().join("large.ini"), "\n".repeat(2 << 20)).unwrap();
    for (variables, flags, words) in [
        (&[][..], &["--section", "Second"][..], "does not know this client"),
        (&[], &["--section", "Third"], "[Looker], [Second]"),
        (&[], &["--config", "other.ini"], "other.ini"),
        (&[], &["--config", "large.ini"], "limit of 1 MiB"),
        (&[("LOOKERSDK_VERIFY_SSL", "maybe")], &[], "verify_ssl"),
        (&[("LOOKERSDK_TIMEOUT", "-1")], &[], "timeout"),
    ] {
        let (code, stderr) = outcome(variables, flags);
        assert!(code == 2 && stderr.contains(words), "{stderr}");
    }
}

/// Starts a TLS server for `localhost`, and writes its CA certificate to `authority.pem` in `home`.
fn serve_with_tls(home: &Path) -> (StandIn, String) {
    let mut authority = rcgen::CertificateParams::new([]).unwrap();
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, "Test authority");
    let authority =
        rcgen::CertifiedIssuer::self_signed(authority, rcgen::KeyPair::generate().unwrap())
            .unwrap();
    fs::write(home.join("authority.pem"), authority.pem()).unwrap();
    let key = rcgen::KeyPair::generate().unwrap();
    let certificate = rcgen::CertificateParams::new(["localhost".to_owned()])
        .unwrap()
        .signed_by(&key, &authority)
        .unwrap();
    serve_with(&certificate, &key)
}

fn serve_with(certificate: &rcgen::Certificate, key: &rcgen::KeyPair) -> (StandIn, String) {
    #[allow(deprecated, reason = "it is the provider that the client has")]
    let builder = rustls::ServerConfig::builder_with_provider(Arc::new(
        rustls::crypto::ring::default_provider(),
    ));
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(
        builder
            .with_single_cert(
                vec![certificate.der().clone()],
                PrivatePkcs8KeyDer::from(key.serialize_der()).into(),
            )
            .unwrap(),
    );
    let layer: Layer = Arc::new(move |stream| -> Box<dyn Connection> {
        Box::new(rustls::StreamOwned::new(
            rustls::ServerConnection::new(config.clone()).unwrap(),
            stream,
        ))
    });
    let server = StandIn::start(Looker::with(events(1..=3)), 0, Some(layer)).unwrap();
    let url = format!("https://localhost:{}", server.address.port());
    (server, url)
}

const TRUSTED: (&str, &str) = ("SSL_CERT_FILE", "authority.pem");

#[test]
fn a_certificate_must_be_trusted_and_for_that_host() {
    let home = tempfile::tempdir().unwrap();
    let (server, url) = serve_with_tls(home.path());
    for (url, variables) in [(&url, &[][..]), (&url.replace("localhost", "127.0.0.1"), &[TRUSTED])]
    {
        let run = pull(home.path(), url, variables, &[]);
        assert!(
            run.code == 2
                && run.stderr.contains("certificate")
                && run.stderr.contains("SSL_CERT_FILE"),
            "{}",
            run.stderr
        );
    }
    assert_eq!(server.looker().logins, 0);
    assert_eq!(pull(home.path(), &url, &[TRUSTED], &[]).code, 0);
    let run = pull(home.path(), &url, &[("LOOKERSDK_VERIFY_SSL", "No")], &[]);
    assert!(run.code == 0 && run.stderr.contains("verify_ssl is off"), "{}", run.stderr);
}

#[test]
fn a_self_signed_certificate_works_unless_it_is_an_authoritys() {
    for (is_ca, code, words) in [
        (rcgen::IsCa::ExplicitNoCa, 0, ""),
        (rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained), 2, "CA:FALSE"),
    ] {
        let (home, key) = (tempfile::tempdir().unwrap(), rcgen::KeyPair::generate().unwrap());
        let mut parameters = rcgen::CertificateParams::new(["localhost".to_owned()]).unwrap();
        parameters.is_ca = is_ca;
        let certificate = parameters.self_signed(&key).unwrap();
        fs::write(home.path().join(TRUSTED.1), certificate.pem()).unwrap();
        let (_server, url) = serve_with(&certificate, &key);
        let run = pull(home.path(), &url, &[TRUSTED], &[]);
        assert!(run.code == code && run.stderr.contains(words), "{}", run.stderr);
    }
}

/// Starts a proxy that answers with `status`, and connects only to `target`. Returns its address, and
/// a log of the first line of each request.
fn proxy_to(target: std::net::SocketAddr, status: u16) -> (String, mpsc::Receiver<String>) {
    let (listener, (tell, heard)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let head: Vec<String> = BufReader::new(&client)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let _ = tell.send(head[0].clone());
            client.write_all(format!("HTTP/1.1 {status} -\r\n\r\n").as_bytes()).unwrap();
            let server = TcpStream::connect(target).unwrap();
            for (mut from, mut to) in
                [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)]
            {
                thread::spawn(move || io::copy(&mut from, &mut to));
            }
        }
    });
    (address, heard)
}

#[test]
fn only_https_goes_through_a_proxy() {
    let home = tempfile::tempdir().unwrap();
    let ((secure, url), plain) = (serve_with_tls(home.path()), serve(3));
    let (proxy, heard) = proxy_to(secure.address, 200);
    for (url, variables, is_proxied) in [
        (&url, &[TRUSTED, ("HTTPS_PROXY", &proxy)][..], true),
        (&url, &[TRUSTED, ("HTTPS_PROXY", &proxy), ("NO_PROXY", "a.example, localhost")], false),
        (&url, &[TRUSTED, ("HTTP_PROXY", &proxy)], false),
        (&plain.url(), &[("ALL_PROXY", &proxy), ("HTTP_PROXY", &proxy)], false),
    ] {
        assert_eq!(pull(home.path(), url, variables, &[]).code, 0);
        assert_eq!(
            heard.try_iter().last().is_some_and(|line| line.starts_with("CONNECT localhost:")),
            is_proxied,
            "{variables:?}"
        );
    }
}

#[test]
fn a_proxy_that_demands_credentials_is_not_tried_again() {
    let home = tempfile::tempdir().unwrap();
    let (server, url) = serve_with_tls(home.path());
    let (proxy, heard) = proxy_to(server.address, 407);
    let run = pull(home.path(), &url, &[TRUSTED, ("HTTPS_PROXY", &proxy)], &[]);
    assert!(run.code == 2 && run.stderr.contains("USER:PASSWORD"), "{}", run.stderr);
    assert_eq!(heard.try_iter().count(), 1);
}

#[test]
fn no_proxy_takes_hosts_ports_and_ranges() {
    let home = tempfile::tempdir().unwrap();
    let (server, _) = serve_with_tls(home.path());
    let ((proxy, heard), port) = (proxy_to(server.address, 200), server.address.port());
    for (host, exceptions, is_proxied) in [
        ("localhost", format!("LOCALHOST:{port}"), false),
        ("localhost", "localhost:1, host, 127.0.0.0/8".to_owned(), true),
        ("localhost", "*".to_owned(), false),
        ("127.0.0.1", "::1/128,127.0.0.0/8".to_owned(), false),
        ("127.0.0.1", format!("127.0.0.1:{port}"), false),
        ("127.0.0.1", "0.0.0.0/0".to_owned(), false),
        ("127.0.0.1", "127.0.0.2/31, 127.0.0.0/33, 0.1, [::1]".to_owned(), true),
    ] {
        let variables =
            [("LOOKERSDK_VERIFY_SSL", "no"), ("HTTPS_PROXY", &proxy), ("NO_PROXY", &exceptions)];
        assert_eq!(pull(home.path(), &format!("https://{host}:{port}"), &variables, &[]).code, 0);
        assert_eq!(heard.try_iter().count() > 0, is_proxied, "{exceptions}");
    }
}

#[test]
fn killed_while_it_waits_it_holds_no_lock() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(20));
    let (tell, heard) = mpsc::channel();
    server.looker().before_query = Some(Box::new(move |_| _ = tell.send(())));
    server.looker().query_faults = [Fault::Delay(std::time::Duration::from_secs(600))].into();
    let mut first =
        isolated(BINARY, home.path(), &server.url()).args(["pull", "archive"]).spawn().unwrap();
    heard.recv().unwrap();
    let second = pull(home.path(), &server.url(), &[], &[]);
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(second.code == 2 && second.stderr.contains("another pull"), "{}", second.stderr);
    assert_eq!(pull(home.path(), &server.url(), &[], &[]).code, 0);
}

/// A limit on file size either kills the process at that byte, or fails the write as a full disk
/// would.
#[cfg(unix)]
#[test]
fn killed_or_out_of_space_within_a_write_it_leaves_the_archive_as_it_was() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(10));
    let folder = home.path().join("archive");
    pull(home.path(), &server.url(), &[], &[]);
    events(11..=600).iter().for_each(|event| server.looker().history.add(event));
    for (blocks, trap, code) in [(0, "", None), (3, "", None), (3, "trap '' XFSZ;", Some(2))] {
        let script = format!("{trap} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" pull archive");
        let output = isolated("/bin/sh", home.path(), &server.url())
            .args(["-c", &script, BINARY])
            .output()
            .unwrap();
        assert_eq!((output.status.code(), archived(&folder)), (code, events(1..=10)));
    }
    assert_eq!(folder.read_dir().unwrap().count(), 3, "the file, the manifest and the lock");
    pull(home.path(), &server.url(), &[], &[]);
    assert_eq!(archived(&folder), events(1..=600));
}

#[test]
fn a_time_in_the_future_is_refused_before_anything_happens() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(3));
    for flag in ["--since", "--drop-before"] {
        let run = pull(home.path(), &server.url(), &[], &[flag, "2962-03-14"]);
        assert!(run.code == 2 && run.stderr.contains("in the future"), "{}", run.stderr);
    }
    assert!(!home.path().join("archive").exists());
}

#[test]
fn only_an_earlier_since_gets_a_warning() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve(9));
    let stderr = |since| pull(home.path(), &server.url(), &[], &["--since", since]).stderr;
    for since in ["2026-01-01T00:05Z", "2026-01-01T00:05Z", "2026-01-01T00:07Z"] {
        assert_eq!(stderr(since), "");
    }
    assert!(stderr("2026-01-01T00:02Z").contains("pull into a new folder"));
}

#[test]
fn a_variable_that_overrides_the_named_files_address_gets_a_warning() {
    let (home, server, other) = (tempfile::tempdir().unwrap(), serve(3), serve(3));
    let stderr = |address: String| {
        fs::write(home.path().join("my.ini"), format!("[Looker]\nbase_url={address}")).unwrap();
        pull(home.path(), &server.url(), &[], &["--config", "my.ini"]).stderr
    };
    assert_eq!(stderr(server.url() + "/api/4.0"), "");
    assert!(stderr(other.url()).contains(&format!("LOOKERSDK_BASE_URL overrides {}", other.url())));
}

#[test]
fn an_unreadable_file_of_certificates_is_named() {
    let home = tempfile::tempdir().unwrap();
    let (_server, url) = serve_with_tls(home.path());
    let run = pull(home.path(), &url, &[("SSL_CERT_FILE", "absent.pem")], &[]);
    assert!(run.code == 2 && run.stderr.contains("absent.pem cannot be read"), "{}", run.stderr);
}

#[test]
fn check_reports_the_coverage() {
    let run = super::run(&["check", "tests/fixtures/archive-3"], "");
    let report = run.stdout.rsplit_once("tests/fixtures/archive-3: ").unwrap().1;
    let report = report.split_once("\n\n").unwrap().0;
    expect_test::expect![[r#"
        16 events from 2026-01-01T00:15:00Z to 2026-01-01T00:30:00Z, last pulled at 2026-01-01T00:31:00Z
          dropped: events up to 2026-01-01T00:10:00Z
          hole: events from 2026-01-01T00:10:00Z to 2026-01-01T00:15:00Z (IDs 11 to 14)
          waiting for attributes: events from 2026-01-01T00:29:00Z to 2026-01-01T00:30:00Z (IDs 29 to 30)
          not pulled yet: events after 2026-01-01T00:30:00Z"#]].assert_eq(report);
    assert_eq!(run.code, 0);
}

#[test]
fn a_manifest_of_something_else_is_not_a_damaged_archive() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(crate::support::path("examples/sample.csv"), folder.path().join("a.csv")).unwrap();
    fs::write(folder.path().join(".manifest"), "notes\n").unwrap();
    let run = super::run(&["check", folder.path().to_str().unwrap()], "");
    assert!(run.code == 0 && !run.stdout.contains("archive"), "{}", run.stdout);
}

#[test]
fn without_a_manifest_a_missing_file_shows_in_a_large_archive_too() {
    let folder = tempfile::tempdir().unwrap();
    for id in [1, 3] {
        let file = fs::File::create(folder.path().join(format!("events-{id:020}.jsonl.gz")));
        let mut file = flate2::write::GzEncoder::new(file.unwrap(), flate2::Compression::none());
        let event = events([id]).remove(0).with_category("x".repeat(600_000));
        writeln!(file, "{}", serde_json::to_string(&event).unwrap()).unwrap();
    }
    let ask = |command| super::run(&[command, folder.path().to_str().unwrap()], "");
    assert_eq!(ask("summary").code, 1);
    let Run { code, stdout, .. } = ask("check");
    assert!(code == 1 && stdout.contains("02.jsonl.gz: this file of the archive is missing"));
}
