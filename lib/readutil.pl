% Reading lines and whole files, and between terms and text.

:- module(readutil, [
    read_line_to_codes/2, read_line_to_string/2, read_stream_to_codes/2, read_file_to_codes/3, read_file_to_string/3,
    read_file_to_terms/3, atom_to_term/3, file_name_extension/3, directory_file_path/3, stream_position_data/3,
    read_line_to_codes/3, phrase_from_file/2, copy_stream_data/2, string_lines/2
]).
:- meta_predicate phrase_from_file(//, +).

%! read_line_to_string(+Stream, -Line): Line is the next line without its end, or `end_of_file`.
read_line_to_string(Stream, Line) :- ( line(Stream, Text) -> atom_string(Text, Line) ; Line = end_of_file ).

%! read_line_to_codes(+Stream, -Codes): Codes are the next line without its end, or `end_of_file`.
read_line_to_codes(Stream, Codes) :- ( line(Stream, Text) -> atom_codes(Text, Codes) ; Codes = end_of_file ).

%! read_line_to_codes(+Stream, -Codes, ?Tail): Codes are the next line with its end, followed by Tail, which is `[]` at the end of Stream.
read_line_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, '\n', '', Stop, Text), ( Stop =:= -1 -> Tail = [], Rest = [] ; Rest = [Stop|Tail] ),
    format(codes(Codes, Rest), '~a', [Text]).

line(Stream, Text) :- read_string(Stream, '\n', '\r', Stop, Text), Stop-Text \== -1-''.

%! read_stream_to_codes(+Stream, -Codes): Codes are all that is left of Stream.
read_stream_to_codes(Stream, Codes) :- read_string(Stream, _, Text), atom_codes(Text, Codes).

%! read_file_to_string(+File, -Text, +Options): Text is all of File, opened with the options of open/4.
read_file_to_string(File, Text, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options), read_string(Stream, _, Text), close(Stream)).

%! read_file_to_codes(+File, -Codes, +Options): The same as codes.
read_file_to_codes(File, Codes, Options) :- read_file_to_string(File, Text, Options), atom_codes(Text, Codes).

%! phrase_from_file(:Body, +File): The grammar body matches all of File.
phrase_from_file(Body, File) :- read_file_to_codes(File, Codes, []), phrase(Body, Codes).

%! copy_stream_data(+From, +To): Writes all that is left of one text stream to another.
copy_stream_data(From, To) :- read_string(From, _, Text), write(To, Text).

%! string_lines(?Text, ?Lines): Lines are those of Text, without their ends.
string_lines(Text, Lines) :-
    (   var(Text) -> with_output_to(atom(Text), forall(member(Line, Lines), format('~s~n', [Line])))
    ;   split_string(Text, '\n', '\r', Parts), ( append(Whole, [''], Parts) -> Lines = Whole ; Lines = Parts )
    ).

%! read_file_to_terms(+File, -Terms, +Options): Terms are the clauses in File.
read_file_to_terms(File, Terms, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options), terms(Stream, Found), close(Stream)), Terms = Found.

terms(Stream, Terms) :- read(Stream, Term), ( Term == end_of_file -> Terms = [] ; Terms = [Term|More], terms(Stream, More) ).

%! atom_to_term(+Text, -Term, -Bindings): Reads Term from Text, with a list of `Name = Variable`.
atom_to_term(Text, Term, Bindings) :- read_term_from_atom(Text, Term, [variable_names(Bindings)]).

%! file_name_extension(?Base, ?Extension, ?Name): Name is Base, a dot and Extension.
file_name_extension(Base, Extension, Name) :-
    (   nonvar(Name)
    ->  atomic_list_concat(Parts, '.', Name),
        (   append([First|Front], [Last], Parts), \+ sub_atom(Last, _, _, _, /)
        ->  Extension = Last, atomic_list_concat([First|Front], '.', Base)
        ;   Extension = '', Base = Name
        )
    ;   ( Extension == '' ; file_name_extension(_, Present, Base), Present == Extension ) -> Name = Base
    ;   atomic_list_concat([Base, Extension], '.', Name)
    ).

%! directory_file_path(?Folder, ?File, ?Path): Path is File inside Folder.
directory_file_path(Folder, File, Path) :-
    (   ( var(Folder) ; var(File) ) -> file_directory_name(Path, Folder), file_base_name(Path, File)
    ;   sub_string(File, 0, _, _, /) -> atom_string(File, Path)
    ;   sub_string(Folder, _, _, 0, /) -> string_concat(Folder, File, Path)
    ;   atomic_list_concat([Folder, File], /, Path)
    ).

%! stream_position_data(?Field, +Position, -Value): Gives the `char_count`, `line_count` or `line_position` of a position.
stream_position_data(Field, '$stream_position'(Characters, Line, Column, _), Value) :-
    member(Field-Value, [char_count-Characters, line_count-Line, line_position-Column]).
