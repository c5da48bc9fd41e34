% The industrial mixer of Gelle and Faltings (2003), from their tables 1 and 3.
%
% The queries give table 3's three spaces, with its kinds of mixer, tasks, heat transfer, volumes, cooler and condenser.
% Its impellers, powers and lengths depend on constraints and domains that the paper leaves out, so those differ here.

mixer(Kind, Task, Heat, vessel(Shape, Volume, Diameter, Height), Cooler, Condenser, [HasCooler, HasCondenser]) :-
    optional(HasCooler, [Cooler]), optional(HasCondenser, [Condenser]),
    Kind in {mixer, storage_tank, reactor},
    Task in {dispersion, entrainment, suspension, blending},
    Cooler in {cooler}, Condenser in {condenser},
    vessel(Shape, Volume, Diameter, Height),
    allowed([Heat, Kind], [[true, reactor], [false, {storage_tank, mixer}]]),
    allowed([Task, Condenser], [[dispersion, condenser]]),
    allowed([Kind, Volume], [[reactor, [0, 100]], [{storage_tank, mixer}, [0, 1000]]]),
    requires(Kind = reactor, HasCooler),
    requires(Volume >= 150, HasCondenser).

vessel(Shape, Volume, Diameter, Height) :-
    Shape in {cylindrical, hemispherical}, Volume in [0.01, 1000], [Diameter, Height] in [0.1, 50],
    Height >= Diameter/2, Height =< 2*Diameter,
    (   Shape = cylindrical and Volume = pi/4*Diameter^2*Height
    or  Shape = hemispherical and Volume = pi/12*Diameter^3 + pi/4*Diameter^2*(Height - Diameter/2)
    ).

agitator(Impeller, VesselDiameter, Density, Speed, EnginePower) :-
    Impeller in {radial_turbine, axial_turbine, propeller, dented_disk, anchor_stirrer, helical_ribbon},
    allowed([Impeller, Ratio, Position], [
        [radial_turbine, 0.329102, 5],
        [axial_turbine, 0.399414, 1.5],
        [propeller, 0.329102, 0.35],
        [dented_disk, 0.5, [0.15, 0.2]],
        [{anchor_stirrer, helical_ribbon}, 0.949219, [0.15, 0.2]]
    ]),
    Density in [1, 2000], Speed in [1, 30], Power in [0.1, 2500], EnginePower in [0.2, 5000],
    Diameter = Ratio*VesselDiameter,
    Speed =< VesselDiameter/Diameter,
    Power = Density*Speed^3*Position*Diameter^5,
    EnginePower >= 2*Power.

% No space has both a cooler and a condenser: a reactor is too small to need one.
?- mixer(Kind, Task, Heat, vessel(_, Volume, _, _), Cooler, Condenser, _Options), configuration(_Options).

% Only one impeller can turn twice a second in a vessel 4 wide, within the limit on power.
?- agitator(Impeller, 4, 100, 2, _).
