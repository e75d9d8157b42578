//! Living with the system: shared descriptors, `fork`, refused memory, small containers and time zones.
//!
//! A test that changes its process runs itself again as a process of its own.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use vidi::{Engine, ErrorKind, Script, Tier};

const IS_INNER: &str = "VIDI_INNER_TEST";

/// True in the inner process. In the outer one, it runs the test with `input` in a pipe that stays open, and expects
/// it to pass without a panic on the way.
fn is_inner_process(test: &str, input: &str) -> bool {
    if std::env::var_os(IS_INNER).is_some() {
        return true;
    }
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(input.as_bytes()).unwrap();
    let mut itself = Command::new(std::env::current_exe().unwrap());
    itself.args(["--exact", &format!("system::{test}"), "--nocapture"]).env(IS_INNER, "1").stdin(reader);
    let done = itself.output().unwrap();
    let report = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    assert!(report.contains("1 passed") && !report.contains("panicked"), "{report}");
    false
}

/// From now on, a system call of this thread has the `outcome`: always, or if the argument at a position has a value.
fn filter_call(call: libc::c_long, argument: Option<(u32, i32)>, outcome: u32) {
    let (position, value) = argument.unwrap_or_default();
    let step = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let load = |offset| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset, 0);
    let skip_unless = |value, count| step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, value, count);
    let mut steps = [
        load(0),
        skip_unless(call as u32, 3),
        load(16 + 8 * position),
        skip_unless(value as u32, u8::from(argument.is_some())),
        step(libc::BPF_RET, outcome, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    // SAFETY: the program is valid during the call, which copies it.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program), 0);
    }
}

fn kibibytes(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB")?.parse().ok()).unwrap()
}

fn limit_address_space(bytes: u64) -> io::Result<()> {
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the limit is valid for reading.
    if unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn call<R: vidi::FromScript>(script: &mut Script, name: &str) -> Result<R, ErrorKind> {
    script.function::<(), R>(name).unwrap().call(script, ()).map_err(|error| error.kind())
}

#[test]
fn input_is_shared_with_the_host_and_its_flags_are_left_alone() {
    if !is_inner_process("input_is_shared_with_the_host_and_its_flags_are_left_alone", "one\ntwo\nthree\n") {
        return;
    }
    filter_call(libc::SYS_fcntl, Some((1, libc::F_SETFL)), libc::SECCOMP_RET_KILL_PROCESS);
    let load = |timeout| Engine::builder().timeout(timeout).build()?.load("ask.vidi", "Ask : Text { Console.Get }");
    let host_line = || io::stdin().lines().next().unwrap().unwrap();
    assert_eq!(host_line(), "one");
    assert_eq!(call(&mut load(Duration::from_secs(60)).unwrap(), "Ask"), Ok("two".to_owned()));
    assert_eq!(host_line(), "three");
    assert_eq!(call::<String>(&mut load(Duration::from_millis(500)).unwrap(), "Ask"), Err(ErrorKind::Timeout));
}

fn fork() -> i64 {
    // SAFETY: the test has its process to itself, and the other threads wait without holding a lock that it needs.
    unsafe { libc::fork() }.into()
}

/// Ends the child with its verdict, and has the parent expect a good one.
#[track_caller]
fn conclude_fork(child: i64, passes: impl FnOnce() -> bool) {
    let mut status = -1;
    // SAFETY: `status` is valid for writing, and the child ends without running any of the parent's clean-up.
    unsafe {
        if child == 0 {
            libc::_exit(i32::from(!passes()));
        }
        libc::waitpid(child as i32, &mut status, 0);
    }
    assert_eq!(status, 0);
}

#[test]
fn the_timeout_holds_after_a_fork() {
    if !is_inner_process("the_timeout_holds_after_a_fork", "") {
        return;
    }
    let source = "Nap() { Clock.Sleep(20000) }\nChild ::= -1\nSplit() { Child := Fork  if Child = 0 Nap }";
    let engine = Engine::builder().timeout(Duration::from_millis(500)).function("Fork", fork).build().unwrap();
    let mut script = engine.load("fork.vidi", source).unwrap();
    let times_out = |script: &mut Script| call::<()>(script, "Nap") == Err(ErrorKind::Timeout);
    conclude_fork(fork(), || times_out(&mut script));
    conclude_fork(fork(), || {
        let mut loaded_in_child = engine.load("fork.vidi", source).unwrap();
        conclude_fork(fork(), || times_out(&mut loaded_in_child) && times_out(&mut script));
        times_out(&mut loaded_in_child)
    });
    let outcome = call::<()>(&mut script, "Split");
    conclude_fork(script.get("Child").unwrap(), || outcome == Err(ErrorKind::Timeout));
    conclude_fork(fork(), || {
        for start_thread in [libc::SYS_clone, libc::SYS_clone3] {
            filter_call(start_thread, None, libc::SECCOMP_RET_ERRNO | libc::EAGAIN as u32);
        }
        call::<()>(&mut script, "Nap") == Err(ErrorKind::System)
    });
    assert!(times_out(&mut script));
}

#[test]
fn a_refused_stack_is_a_system_error() {
    if !is_inner_process("a_refused_stack_is_a_system_error", "") {
        return;
    }
    let engine = Engine::builder().build().unwrap();
    let load = || engine.load("small.vidi", "Answer : Integer { 42 }");
    let mut first = load().unwrap();
    // Each step leaves room for one more of the stacks, until there is room for all.
    let outcomes = (1..=60).map(|step| {
        limit_address_space((kibibytes("VmSize:") << 10) + step * (16 << 20)).unwrap();
        load().map(drop).map_err(|error| (error.kind(), error.message().contains("the system refused")))
    });
    let mut outcomes: Vec<_> = outcomes.collect();
    outcomes.dedup();
    assert_eq!(outcomes, [Err((ErrorKind::System, true)), Ok(())]);
    assert_eq!(call(&mut first, "Answer"), Ok(42_i64));
}

#[test]
fn no_command_panics_for_want_of_a_stack() {
    let mut refusals = 0;
    for mebibytes in (16..=96).step_by(4) {
        for arguments in [&["-"][..], &["check", "-"], &["fmt", "-"], &["repl"], &["lsp"]] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
            // SAFETY: setting a limit is a plain system call, which is allowed between `fork` and `exec`.
            unsafe { command.pre_exec(move || limit_address_space(mebibytes << 20)) };
            // Under the lowest limits, the executable itself does not fit.
            let Ok(done) = command.args(arguments).stdin(Stdio::null()).output() else { continue };
            let errors = String::from_utf8_lossy(&done.stderr);
            assert!(!errors.contains("panic"), "{arguments:?} in {mebibytes} MiB: {errors}");
            refusals += usize::from(errors.contains("the system refused a stack"));
        }
    }
    assert!(refusals > 0);
}

#[test]
fn a_low_memory_limit_shrinks_the_stack_but_leaves_room_for_ordinary_calls() {
    if !is_inner_process("a_low_memory_limit_shrinks_the_stack_but_leaves_room_for_ordinary_calls", "") {
        return;
    }
    let source = "
        Deeper(n : Integer) : Integer { Deeper(n + 1) + 1 }
        Endless : Boolean { try Deeper(0) catch StackOverflow { return True }  False }
        Walk(n : Integer, name : Text, scale : Float, seen : Integer[]) : Integer {
          if n = 0 return 0
          total ::= name.Length + seen.Count - 3
          for step in 1..1 total += Walk(n - step, name, scale * 1.5, seen)
          scale > 0.0 ? total : -1
        }
        Ordinary : Integer { Walk(100000, 'ab', 1.0, [1, 2]) }";
    let before = kibibytes("VmHWM:");
    for (tier, optimises) in [(Tier::Auto, true), (Tier::Jit, false), (Tier::Interpret, true), (Tier::Interpret, false)]
    {
        let engine = Engine::builder().tier(tier).optimise(optimises).max_memory(1 << 20).build().unwrap();
        let mut script = engine.load("deep.vidi", source).unwrap();
        assert_eq!(call(&mut script, "Ordinary"), Ok(100_000_i64), "{tier:?}");
        assert_eq!(call(&mut script, "Endless"), Ok(true), "{tier:?}");
    }
    let grown = (kibibytes("VmHWM:") - before) >> 10;
    assert!(grown < 90, "{grown} MiB");
}

#[test]
fn routines_are_interpreted_once_the_system_refuses_executable_memory() {
    let source = "
        Late(n : Integer) : Integer { n = 0 ? 0 : Late(n - 1) + 2 }
        Early(n : Integer) : Integer { if n > 0 { Refuse  return Late(n) + 1 }  0 }
        Console.Put(Early(10), ' ', Late(3))";
    let refuse = || {
        let denied = libc::SECCOMP_RET_ERRNO | libc::EACCES as u32;
        filter_call(libc::SYS_mprotect, Some((2, libc::PROT_READ | libc::PROT_EXEC)), denied);
    };
    // The filter binds only its own thread. The second script starts under it, and compiles nothing.
    let run = move || {
        [true, false].map(|verifies| {
            let engine = Engine::builder().tier(Tier::Jit).verify(verifies).function("Refuse", refuse).build().unwrap();
            let mut script = engine.compile("refused.vidi", source).unwrap();
            script.capture_output();
            script.run().unwrap();
            let statistics = script.statistics();
            assert!(script.take_output() == "21 6" && statistics.interpreted > 0);
            statistics.compiled > 0
        })
    };
    assert_eq!(std::thread::spawn(run).join().unwrap(), [true, false]);
}

#[test]
fn a_time_zone_may_be_described_without_a_rule() {
    // Summer time has the same offset here, so the answer holds all year.
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    command.env("TZ", "ABC-5:30DEF-5:30").args(["-e", "Now ::= Time.Now  Console.Put(60 * Now.Hour + Now.Minute)"]);
    let expected = || (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 60 + 330) % (24 * 60);
    let (before, done, after) = (expected(), command.output().unwrap(), expected());
    let shown: u64 = String::from_utf8(done.stdout).unwrap().parse().unwrap();
    assert!(shown == before || shown == after, "{shown} is not {before}");
}
