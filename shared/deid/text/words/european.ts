import { WordList } from './word-list.ts';

/** Anatomy and technique in German, Dutch and the Nordic languages, which also join these words into one. */
export const GERMANIC = new WordList(`
korper koerper korperstamm rumpf rucken ruecken ruckenmark rueckenmark knochenmark hirnstamm kleinhirn grosshirn
bruckenwinkel felsenbein nase nebenhohle hohle hoehle auge linse sehnerv nerv ohr speichel druse druese zunge mundhohle
mundboden lippe rachen kehlkopf schlund speiserohre speiseroehre luftrohre harnrohre harnleiter harn samenblase
hoden eierstock gebarmutter scheide enddarm mastdarm zwerchfell lenden saule saeule kreuzbein steissbein
schlusselbein schulterblatt brustbein brustwand thoraxwand bauchwand ferse muskel gewebe fett haut
lappen abfluss lymph gebiet kontur aussenkontur zielvolumen risiko organ tumorbett narbe kanal wege ventrikel vorhof
klappe schlagader funktion achse kurzachse langachse phase schwachung schwaechung korrektur korrigiert
szintigraphie szintigrafie szinti stoffwechsel durchblutung darstellung messung sequenz wichtung gewichtet
sattigung unterdruckung atem atmung pause ruhe niedrig hoch auflosung schnitt bild karte gerat nadel mehrphasen
basis spezifisch parametrisch multiparametrisch multiparametrisk obere oberes oberer untere unteres unterer vordere hintere mittlere gesamt gesamte weichteile extremitat
lichaam romp ruggenmerg beenmerg hersen hersenstam bijnier bijholte neus oog oogzenuw zenuw oor rotsbeen kaak
keel speekselklier klier slokdarm luchtpijp maag galblaas galwegen alvleesklier milt endeldarm baarmoeder eierstok
zaadblaas zaadblaasje wervel kolom lenden heiligbeen sleutelbeen gewricht pees weke delen vaten slagader
bloed borstkas borstwand huid venster opnamen bestraling afbeelding dikke gehele zonder rechter
kropp helkropp helkrop hjarn hjerne hjarnstam hjernestamme lillhjarna lillehjerne ryggmarg ryggmerg rygmarv
ryg rygrad ryggrad laend korsrygg bihala bihalor bihule bihuler ansikte ansikt ansigt oga ogon oye oje
synnerv synsnerve kake kaebe kjeve spottkortel kortel kjertel kirtel skoldkortel matstrupe spiseror luftstrupe
hjart hjerte lunge brostkorg bryst mave magsack mjalte njure binjure binjurar nyre binyre bugspytkirtel
bukspyttkjertel gallblasa gallvagar galdeblaere blasa blaere urin urinveier urinveje tarm tunntarm tjocktarm
andtarm tyndtarm tynntarm tyktarm tykktarm endetarm livmoder livmor aggstock baekken hofte skulder albue knae kne
ankel haandled handledd ledd skelett skjelett skelet kranskarl blodkar ovre nedre hojre hoved hode
undersogelse undersokelse ultralyd stralbehandling dosplan oversikt oversigt lagdos lavdose lavdosis dt`);

/** Stems that such compounds are built with, which alone could be a name. */
export const COMPOUND_PARTS = new WordList(`
teil ganz ober unter vorder hinter mittel neben innen aussen kurz lang weich seh mund hand gallen
karl krans spalt gang kranz schenkel wade boven onder voor achter bij hoofd holte spier dunne hel over under ben led`);

/** The same in French, Spanish, Portuguese and Italian, where the English word is no guide. */
export const ROMANCE = new WordList(`
optique thoraco lombo cervico dynamique dinamico resolucion resolucao risoluzione
medullaire mammaire mammaria polmonare multiparametrique multiparametrica
corps entier entiere encephale rochers moelle epiniere nerf oeil yeux cristallin oreille machoire levre bouche
glande paroi estomac intestin grele rate surrenale voies biliaires vaisseaux ganglionnaire ganglions aires peau
graisse molles mous fenetre poumon moyen moyenne haute pondere ponderee apnee repos effort corrige corrigee
cheville avantbras fesse orteil hypophyse chiasme plancher rehaussement precoce tardive cartographie
cuerpo entero entera medula espinal tronco encefalico penasco penascos oido oidos ojo ojos cristalino nervio
lengua labios garganta glandula pared estomago intestino grueso bazo suprarrenal vias biliares vasos ganglio
ganglios piel grasa ventana oseo osea huesos baja dosis reposo esfuerzo corregido corregida atenuacion
antebrazo extremidad extremidades miembro miembros tardia tardio precoz planificacion lecho gammagrafia cuadro
corpo inteiro inteira olho olhos ouvido ouvidos nervo lingua parede baco janela osso ossos moles membro membros
antebraco cotovelo calcanhar articulacao articulacoes repouso esforco corrigido planejamento leito cintilografia
intero intera midollo massiccio facciale rocche petrose orecchio occhio occhi cristallino ghiandola parete stomaco
tenue milza surrene surreni vie biliari vasi linfonodo linfonodi cute finestra ossa molli arti avambraccio
vescicole seminali polmoni riposo sforzo corretta corretto tardiva centratura mascellare mandibola cervello
cervelletto ipofisi chiasma esofago trachea retto utero ovaio sottile strato pesata basale dx sx`);
