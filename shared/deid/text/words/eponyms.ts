import { WordList } from './word-list.ts';

/** Surnames that name diseases, signs, devices and methods. */
export const EPONYMS = new WordList(`
achilles addison agatston alzheimer arnold baastrup baker bankart barrett barton bell bennett bochdalek bosniak bouchard
broca broden brodie bruce budd burkitt caldwell caroli castleman chance charcot chiari child chopart cobb codman colles
cooper couinaud creutzfeldt crohn cushing dandy danlos deauville debakey dixon doppler douglas down duchenne dunn dupuytren
ebstein ehlers eustachian ewing fallot fallopian fazekas ferguson fisher fleischner foley fontan fourier fournier fowler
galeazzi galen garden gaucher gauss gaussian gleason glenn graf grashey graves guyon haglund hangman harrington harris
hartmann hashimoto heberden hickman hill hirschsprung hodgkin hoffa holter horner hounsfield huntington hunt hess jakob
jefferson jones judet kaposi kawasaki kellgren kerley kienbock killip kirschner klatskin lachman lauenstein lawrence lefort
fort legg lewy lisfranc locker look lugano lyme lynch maisonneuve mallory marfan mason meckel meniere merchant mirizzi modic
monro monteggia morgagni morison morrison morton moyamoya murphy neer nissen norgaard osgood ottawa paget pancoast
parkinson perthes peyronie pfirrmann pott pugh quervain rathke raynaud riedel rolando rosenberg roux sachs salter schatzki
schatzker scheuermann schlatter schmorl schuller segond simpson sjogren smith spigelian stanford stener stenvers stryker
swan ganz sylvian sylvius takayasu talairach tarlov tesla thompson towne townes treitz trendelenburg turner valsalva vater
virchow robin waldenstrom walker warthin waters weber wegener weiss wells wernicke whipple willis wilms wilson wirsung zenker
monte carlo hippel lindau sturge guillain barre brown sequard marie tooth wolff white evans stewart west
spetzler luschka magendie rouviere waldeyer denonvilliers gerota glisson oddi santorini bartholin nabothian brunner
klippel feil ommaya amplatzer greenfield groshong broviac dobhoff hampton westermark codman stafne thornwaldt schwann
petersen jude masson horton jackson pratt mcburney robert mcdonald greulich pyle ivor lewis bentall teichholz ziehl
neelsen edwards clark breslow giemsa gram grocott gomori perls papanicolaou romanowsky wright starry verhoeff gieson
fontana kossa schiff fite nissl golgi bielschowsky fuhrman nottingham elston bloom richardson dukes bethesda allred reed
sternberg langerhans merkel leydig sertoli krukenberg brenner bowen spitz bechterew calve pouteau fraumeni blake penrose
malecot redon tenckhoff hemovac seldinger judkins amplatz fogarty sengstaken blakemore quinton blalock taussig norwood
mustard senning rastelli ross jatene eisenmenger brugada dressler kommerell leriche buerger thurner cockett rutherford
fontaine crawford billroth heller toupet ladd kasai mohs wertheim hinchey balthazar ranson bismuth todani ogilvie
boerhaave dieulafoy richter littre amyand rigler chilaiditi rovsing homan homans tinel phalen finkelstein mcmurray
hawkins spurling lasegue romberg babinski apley latarjet bristow brostrom ilizarov herbert akin austin moore girdlestone
risser tanner whitehouse sanders gustilo pauwels tillaux hohl essex lopresti freiberg kohler sever sinding larsen
johansson blount panner madelung sprengel ollier maffucci erdheim chester meyerding outerbridge goutallier tonnis ficat
insall salvati bohler gissane hilgenreiner shenton zanca velpeau fuchs rhese law pellegrini stieda behcet basedow conn
sheehan sjoegren kartagener churg strauss goodpasture loeffler macklin mounier kuhn swyer james pick korsakoff leigh
lhermitte duclos rasmussen tolosa wallenberg percheron labbe trolard heschl brodmann borden cognard koos scheltens
rankin glasgow karnofsky hadlock naegele asherman meigs mullerian gartner skene klinefelter noonan gorlin cowden peutz
jeghers gardner osler rendu mondor paterson patlak logan gleeson stejskal kegel holmes barlow ortolani chamberlain lund
mackay keros haller onodi eagle heineke kocher arbor
lauge hansen`);
