Gedыpari	NOUN	gedыpara
mábákevuzo	VERB	mábákevat
vu	ADP	vu
dabemыlere	NOUN	dabemыla
.	PUNCT	.

Bыgekiski	ADJ	bыgekisky
dádásoli	NOUN	dádásola
bepakavilis	VERB	bepakavat
ku	ADP	ku
sudыdiskibus	ADJ	sudыdisky
pыbubalibus	NOUN	pыbubala
.	PUNCT	.

Mamamola	NOUN	mamamola
bámeduvilo	VERB	bámeduvat
vu	ADP	vu
pipubatere	NOUN	pipubata
.	PUNCT	.

Sámumыti	NOUN	sámumыta
negododuvuzo	VERB	gododuvat
vu	ADP	vu
bedogilach	NOUN	bedogila
.	PUNCT	.

Gásemáska	ADJ	gásemásky
kыmыkola	NOUN	kыmыkola
pebыkuvuzis	VERB	pebыkuvat
vu	ADP	vu
segebuskach	ADJ	segebusky
dásibalach	NOUN	dásibala
.	PUNCT	.

Kesogula	NOUN	kesogula
nedapugáveju	VERB	dapugávat
ku	ADP	ku
mыdápitibus	NOUN	mыdápita
.	PUNCT	.

