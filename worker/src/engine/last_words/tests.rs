use super::*;

/// From MariaDB 10.11.19, shortened.
const NAMED: &str = "\
2026-12-24 10:33:45 3 [Warning] Aborted connection 3 to db: 'unconnected'
261224 10:34:11 [ERROR] /usr/sbin/mariadbd got signal 11 ;
stack_bottom = 0x7f3b4c082000 thread_stack 0x49000
/usr/sbin/mariadbd(my_print_stacktrace+0x2e)[0x55a2cbfa487e]
/usr/sbin/mariadbd(handle_fatal_signal+0x1c7)[0x55a2cbb1f057]
libc_sigaction.c:0(__restore_rt)[0x7f3b4d45a050]
/usr/sbin/mariadbd(_Z15optimize_keyuseP4JOINP16st_dynamic_array+0x134)[0x55a2cb91e8e4]
/usr/sbin/mariadbd(+0x8a7d50)[0x55a2cb950d50]
/usr/sbin/mariadbd(_ZN4JOIN14optimize_innerEv+0x143d)[0x55a2cb955f0d]
/usr/sbin/mariadbd(_ZN4JOIN8optimizeEv+0x9e)[0x55a2cb95654e]
Query (0x773b0c010d60): SELECT x0.`k1_2`, x5.`b0_1`
FROM t1 AS x0

tqs: the server ended: signal: 11 (SIGSEGV)
";

/// From Debian's MySQL 9.7.4, shortened.
const NAMELESS: &str = "\
2026-12-24T10:33:59Z UTC - mysqld got signal 11 ;
 #0 0x7f249571ce84 <unknown>
 #1 0x7f249571d3bc <unknown>
 #2 0x7f2492b556af <unknown>
 #3 0x7f2497407268 <unknown>
 #4 0x7f249587399e <unknown>
 #5 0x7f24959fa236 <unknown>

tqs: the server ended: exit status: 2
";

#[test]
fn a_stack_gives_its_functions_without_the_signal_handler() {
    let report = read(NAMED).unwrap();
    assert_eq!(report.headline, "the engine got SIGSEGV");
    assert_eq!(report.frames, ["optimize_keyuse", "JOIN::optimize_inner", "JOIN::optimize"]);
    assert_eq!(report.place.unwrap(), "optimize_keyuse < JOIN::optimize_inner");

    let with_sources = "mysqld got signal 11 ;\n #0 0x103ff76 print_fatal_signal at sql/signal_handler.cc:154\n \
        #1 0x7f4f6 <unknown> at sysdeps/unix/libc_sigaction.c:0\n #2 0xe7b2 _ZN4JOIN8optimizeEb at sql/a.cc:7\n\
        mysqld(Query_block::optimize(THD*, bool)+0x3d) [0x2080f3d]";
    assert_eq!(read(with_sources).unwrap().frames, ["JOIN::optimize", "Query_block::optimize"]);
}

#[test]
fn a_stack_without_names_has_one_place_wherever_it_is_loaded() {
    let place = |output: &str| read(output).unwrap().place.unwrap();
    assert_eq!(read(NAMELESS).unwrap().frames, [""; 0]);
    assert_eq!(place(NAMELESS), place(&NAMELESS.replace("0x7f249", "0x7e001")));
    assert_ne!(place(NAMELESS), place(&NAMELESS.replace("07268", "07300")));
}

#[test]
fn an_assertion_is_the_place_whatever_its_line() {
    let place = |line: u32, pid: u32| {
        let trap = format!("TRAP: failed Assert(\"n > 0\"), File: \"equivclass.c\", Line: {line}, PID: {pid}");
        read(&format!("{trap}\nLOG:  server process (PID {pid}) was terminated by signal 6: Aborted")).unwrap().place
    };
    assert!(place(7, 100) == place(9, 200) && place(7, 100).unwrap().contains("equivclass.c"));
    let report = read(&format!("mariadbd: sql/item.cc:9: void f(): Assertion `fixed' failed.\n{NAMED}")).unwrap();
    assert_eq!((&*report.headline, report.frames.len()), ("Assertion `fixed' failed.", 3));
}

#[test]
fn a_kill_or_a_shutdown_is_no_fault() {
    for (status, is_told) in [("signal: 9 (SIGKILL)", false), ("exit status: 1", false), ("exit status: 0", true)] {
        let output = format!("[Note] mariadbd: Normal shutdown\n{ENDED}{status}\n");
        assert_eq!((read(&output), is_orderly(&output)), (None, is_told), "{status}");
    }
    assert_eq!(read("LOG:  server process (PID 7) was terminated by signal 9: Killed"), None);
    assert_eq!(read(&format!("{ENDED}signal: 11 (SIGSEGV) (core dumped)")).unwrap().place, None);
}

#[test]
fn only_a_quoted_statement_clears_the_others() {
    let blames_none = |output, statement: &str| read(output).unwrap().blames_none_of(&[statement.into()]);
    assert!(!blames_none(NAMED, "SELECT x0.`k1_2`, x5.`b0_1` FROM t1 AS x0"));
    assert!(blames_none(NAMED, "SELECT 1") && !blames_none(NAMELESS, "SELECT 1"));
}
