//! Any bytes are terms and syntax errors, and each term reads back from what is written for it. Nothing is called.

use std::cell::RefCell;
use std::fmt::Write;

use puggle::Prolog;
use puggle::internals::decode;

const CHECK: &str = r"
    :- expects_dialect(prolog).
    check(Text, Strict) :-
        set_prolog_flag(iso, false), open_string(Text, Stream), set_prolog_flag(iso, Strict), check_all(Stream), close(Stream).
    check_all(Stream) :-
        repeat, catch(read(Stream, Term), error(syntax_error(_), _), fail), ( Term == end_of_file -> ! ; reads_back(Term), fail ).
    reads_back(Term) :-
        member(Options, [[], [ignore_ops(true)], [spacing(next_argument)]]),
        format(atom(Text), '~W ', [Term, [quoted(true)|Options]]),
        \+ ( catch(term_to_atom(Again, Text), _, fail), Again =@= Term ),
        throw(misread(Text)).
";

thread_local! {
    static PROLOG: RefCell<Prolog> = {
        let mut prolog = Prolog::new();
        prolog.consult_text("check", CHECK).unwrap();
        RefCell::new(prolog)
    };
}

pub fn run(bytes: &[u8]) {
    let mut quoted = String::new();
    for character in decode(bytes.to_vec()).chars() {
        match character {
            '\'' | '\\' | '\0'..' ' | '\x7f' => write!(quoted, "\\x{:x}\\", u32::from(character)).unwrap(),
            _ => quoted.push(character),
        }
    }
    let query = format!("check('{quoted}', {})", bytes.len().is_multiple_of(4));
    PROLOG.with_borrow_mut(|prolog| assert!(prolog.first(&query).unwrap().is_some()));
}
