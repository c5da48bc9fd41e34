% Input and output as Prolog had them before ISO.

:- module(edinburgh, [
    see/1, seen/0, seeing/1, tell/1, told/0, telling/1, get0/1, get/1, put/1, skip/1, display/1, ttyflush/0, prompt/2, concat_atom/2,
    concat_atom/3
]).

%! see(+File): Makes a file or a stream the current input, opening it if need be.
see(File) :- stream_for(File, read, user_input, Stream), set_input(Stream).
%! tell(+File): Makes a file or a stream the current output, opening it if need be.
tell(File) :- stream_for(File, write, user_output, Stream), set_output(Stream).

stream_for(File, Mode, Standard, Stream) :-
    (   File == user -> Stream = Standard
    ;   is_stream(File) -> Stream = File
    ;   atom(File), stream_property(Stream, file_name(File)), stream_property(Stream, mode(Mode)) -> true
    ;   open(File, Mode, Stream)
    ).

%! seen: Closes the current input.
seen :- current_input(Stream), close(Stream).
%! told: Closes the current output.
told :- current_output(Stream), close(Stream).
%! seeing(-Stream): Stream is the current input.
seeing(Stream) :- current_input(Current), ( current_input(user_input) -> Stream = user ; Stream = Current ).
%! telling(-Stream): Stream is the current output.
telling(Stream) :- current_output(Current), ( current_output(user_output) -> Stream = user ; Stream = Current ).

%! get0(-Code): The same as get_code/1.
get0(Code) :- get_code(Code).
%! get(-Code): Reads the next code that is not layout.
get(Code) :- get_code(Next), ( code_type(Next, space) -> get(Code) ; Code = Next ).
%! skip(+Code): Reads up to and with this code.
skip(Code) :- get_code(Next), ( ( Next =:= -1 ; Next =:= Code ) -> true ; skip(Code) ).
%! put(+Code): Writes a code or a character.
put(Code) :- ( atom(Code) -> put_char(Code) ; Value is Code, put_code(Value) ).
%! display(@Term): Writes Term without operators.
display(Term) :- write_term(Term, [ignore_ops(true)]).
%! prompt(-Old, +New): Does nothing: reading shows no prompt of its own.
prompt('', _).
%! ttyflush: Flushes the standard output.
ttyflush :- flush_output(user_output).

%! concat_atom(+Parts, -Atom): The same as atomic_list_concat/2.
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
%! concat_atom(?Parts, +Separator, ?Atom): The same as atomic_list_concat/3.
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).
