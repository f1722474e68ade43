function mpc = island
%ISLAND  The 132 kV grid of Varra, an invented island, at its winter peak.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	132	1	1.1	0.9;
	2	1	45	9	0	0	1	1	0	132	1	1.1	0.9;
	3	1	140	30	0	0	1	1	0	132	1	1.1	0.9;
	4	2	20	4	0	0	1	1	0	132	1	1.1	0.9;
	5	1	70	25	0	0	1	1	0	132	1	1.1	0.9;
	6	1	35	7	0	0	1	1	0	132	1	1.1	0.9;
	7	2	0	0	0	0	1	1	0	132	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	180	0	90	-90	1	100	1	220	0;
	4	70	0	60	-60	1	100	1	110	0;
	7	60	0	30	-30	1	100	1	70	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.010	0.06	0	130	0	0	0	0	1	-360	360;
	1	3	0.020	0.14	0	110	0	0	0	0	1	-360	360;
	2	3	0.010	0.07	0	90	0	0	0	0	1	-360	360;
	2	6	0.020	0.12	0	50	0	0	0	0	1	-360	360;
	3	4	0.010	0.08	0	80	0	0	0	0	1	-360	360;
	3	5	0.010	0.05	0	60	0	0	0	0	1	-360	360;
	4	5	0.010	0.09	0	75	0	0	0	0	1	-360	360;
	5	7	0.030	0.16	0	60	0	0	0	0	1	-360	360;
	6	7	0.010	0.07	0	70	0	0	0	0	1	-360	360;
];

mpc.bus_name = {'Dam'; 'Upper Varra'; 'Capital'; 'Harbor'; 'Smelter'; 'Westness'; 'Wind farm'};
