import { WordList } from './word-list.ts';

/** The data types, entities, suffixes and usual tasks of BIDS and ReproIn. */
export const BIDS = new WordList(`
anat func fmap beh ieeg nirs ses acq trc dup inv chunk desc hemi nuc phasediff unit inplane angio defacemask
multishell megre mese irt mpm unic acdyn acstat nacdyn nacstat aslcontext deltam mrsi mrsref unloc
stroop flanker gambling nogo gonogo oddball sst wm relational emotion emotional social reward faces hariri movie
retinotopy retino prf fluency semantic naming listening verb visuomotor breathhold cvr eyesopen eyesclosed rs
abcd hcp hcpd ukb ukbb ppmi tfmri rfmri dmri vnav vnavs setter`);

/** What makers call their sequences, reconstructions and derived images, and what planners call their aids. */
export const SEQUENCES = new WordList(`
aah aa dfc mix calc uni rel disp posdisp spcir tir tse tseb tsevfl swi epir epseg fldyn tfi tfiperf trufisp
fq pcfq ciss psif fm qiss nativespace petra beat myomaps mapit liverlab qdixon semac vat wave gain drb
deepresolve cmrr mgh moco mocoseries glm ttest intermediate rms norm filt orig uncorr dnd distcor
truex ultrahd hd hdfov efov umap mumap prr oncofreeze cardiofreeze patlak diast syst bestdiast bestsyst cascseq
cascore adaptiveseq twinbeam dirdensity directdensity zeego dynact quantum qir spp
fgre fspgr fgret fmpspgr mpgr ssfse efgre epibold hypersense hypercube hypermavric disco inhance ifir ozteo
zteo silenz silent cartigram promo ideal starmap probe presto brava easl pl rtia tracks quickstep asir asirv
fidelity truefidelity freeze ssf qcfx qchd vpfxs vphds qstatic qfreeze qac bsrem wideview gemstone mars hb
mv mvxd xd vwip dwibs trak trance mst shc sshot ssh msh grase graase ffe smartexam smartspeed cssense csense
pride apt senc whisper dreal dual isob refscan coilsurvey senseref blob ramla lor ctacnac precise
fase fsbb fbi mvox ffe wet wfop speeder piqe estd aidre qds boost sure surekv seamar
fsp ssp bssp mx matrix ucs arms quick qd uai hyper dpr deeprecon swiplus
denoise denoised unaliased aliased lb leakblock apparent exponential isotropic fractional anisotropy radial
synth syn synthetic cdwi cadc dce kep ve iauc pld pldelay ld td tm tsl tbolus basing slc sw ns obli ssde
jpeg jpg rgb lut mlut vlut irreversible reversible sequential projected stereotaxis
opt opti optim eval idl nto rvr ntt hrctv irctv gyx cgyx couch dmax dmean dmin mim abas atlas autoseg hotspot
coldspot overlap crop cropped shell rind flash override ovr bb bbs interior midv midp aveip aip`);
