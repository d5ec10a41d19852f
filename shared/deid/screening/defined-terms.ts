import { Tag } from '../../dicom/dictionary.ts';

/** Words of the standard's defined terms that no attribute's keyword holds. */
const TERMS = `abdomen abdomenpelvis adrenal ankle anterior aorta arm artery axial axilla back bladder both brain breast
bronchus calcaneus calf cardiac carotid cerebellum cervix cheek chest clavicle coccyx colon cornea coronal cspine
derived duodenum dynamic elbow emission esophagus extremity face female femur fibula finger flair foot forearm
gallbladder gated hand head headneck heart helical humerus ileum ilium jejunum kidney knee larynx lateral left leg
liver localizer lspine lung magnitude male mandible maxilla mediastinum mixed monochrome mosaic mouth neck none norm
nose oblique orbit original other ovary palette pancreas parotid patella pelvis penis perfusion pharynx posterior
primary prostate rectum reformatted resampled rest right sagittal scalp scapula sclera scrotum secondary shoulder skull
spine spiral spleen sspine static sternum stomach stress testis thigh thorax thumb thymus thyroid tibia tomo tongue
trachea tspine unverified ureter urethra uterus vagina velocity verified vulva whole wholebody wrist zygoma
angio arterial venous circle circular ellipse polyline polygonal rectangle rectangular linear sigmoid identity inverse
complete partial contains properties inferred selected separate continuous container scoord tcoord uidref pname
semiautomatic automatic manual binary fractional probability occupancy approved unapproved rejected photon electron
proton neutron copper aluminum silver lead rhodium molybdenum tungsten wedge strip butterfly flat bowtie
standard lossy lossless signed unsigned true false`;

let words: ReadonlySet<string> | undefined;

/** Whether a lower-case word belongs to the standard's vocabulary. Rarely asked, so the list is built on first use. */
export function isDefinedTerm(word: string): boolean {
  words ??= new Set([
    ...TERMS.split(/\s+/),
    ...Object.keys(Tag).flatMap((keyword) => keyword.match(/[A-Z][a-z]+/g)?.map((part) => part.toLowerCase()) ?? []),
  ]);
  return words.has(word);
}
