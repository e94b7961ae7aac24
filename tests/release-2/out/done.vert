Kedábali	NOUN	kedábala
kokokuveju	VERB	kokokuvat
ku	ADP	ku
kopapiskom	ADJ	kopapisky
sapimorom	NOUN	sapimora
.	PUNCT	.

Mыkapali	NOUN	mыkapala
dusemavejo	VERB	dusemavat
na	ADP	na
gugыkeskun	ADJ	gugыkesky
sukámolun	NOUN	sukámola
.	PUNCT	.

Somudiska	ADJ	somudisky
mágágáta	NOUN	mágágáta
mimábыvuzo	VERB	mimábыvat
ku	ADP	ku
bigegarom	NOUN	bigegara
.	PUNCT	.

Bepыbeli	NOUN	bepыbela
gыdukeveju	VERB	gыdukevat
vu	ADP	vu
bábыmuskere	ADJ	bábыmusky
magábarere	NOUN	magábara
.	PUNCT	.

Pemadati	NOUN	pemadata
negigapыvuzis	VERB	gigapыvat
ku	ADP	ku
dikobatom	NOUN	dikobata
.	PUNCT	.

Bupopera	NOUN	bupopera
nemosikeveju	VERB	mosikevat
ku	ADP	ku
papumalom	NOUN	papumala
.	PUNCT	.

