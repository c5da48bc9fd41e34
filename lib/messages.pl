% Messages on standard error.

:- module(messages, [print_message/2, print_message_lines/3, debug/1, nodebug/1, debugging/1, debug/3, ansi_format/3]).
:- dynamic topic/1.

%! print_message(+Kind, +Message): Shows `format(Template, Arguments)`, an exception, or what `prolog:message//1` describes.
print_message(Kind, Message) :-
    lines(Message, Lines),
    (   current_predicate(user:message_hook/3), user:message_hook(Message, Kind, Lines) -> true
    ;   Kind == silent -> true
    ;   prefix_for(Kind, Prefix), print_message_lines(user_error, Prefix, Lines)
    ).

prefix_for(Kind, Prefix) :- ( Kind == error -> Prefix = 'error: ' ; Kind == warning -> Prefix = 'warning: ' ; Prefix = '% ' ).

lines(Message, Lines) :-
    (   var(Message) -> Lines = ['~p'-[Message]]
    ;   current_predicate(prolog:message/3), prolog:message(Message, Lines, []) -> true
    ;   Message = format(Template, Arguments) -> Lines = [Template-Arguments]
    ;   Message = error(_, _) -> message_to_text(Message, Text), Lines = ['~w'-[Text]]
    ;   Lines = ['~p'-[Message]]
    ).

%! print_message_lines(+Stream, +Prefix, +Lines): Writes a list of `Template-Arguments`, templates and `nl`.
print_message_lines(Stream, Prefix, Lines) :-
    write(Stream, Prefix), forall(member(Part, Lines), part(Part, Stream, Prefix)), nl(Stream).

part(nl, Stream, Prefix) :- !, nl(Stream), write(Stream, Prefix).
part(flush, Stream, _) :- !, flush_output(Stream).
part(Template-Arguments, Stream, _) :- !, format(Stream, Template, Arguments).
part(ansi(_, Template, Arguments), Stream, _) :- !, format(Stream, Template, Arguments).
part(Template, Stream, _) :- format(Stream, Template, []).

%! ansi_format(+Attributes, +Template, +Arguments): As format/2. The attributes are ignored.
ansi_format(_, Template, Arguments) :- format(Template, Arguments).

%! debug(+Topic): Turns on the messages of debug/3 for Topic.
debug(Topic) :- assertz(topic(Topic)).
%! nodebug(+Topic): Turns them off.
nodebug(Topic) :- retractall(topic(Topic)).
%! debugging(?Topic): They are on for Topic.
debugging(Topic) :- topic(Topic).
%! debug(+Topic, +Template, +Arguments): Shows a message as format/2 would, if Topic is on.
debug(Topic, Template, Arguments) :- ( \+ topic(Topic) -> true ; print_message(debug, format(Template, Arguments)) ).
