import { WordList } from './word-list.ts';

/** The kinds of structure with which AAPM TG-263 opens a name, or in reverse order closes it. */
export const CATEGORIES = new WordList(`
a v ln cn vb vbs musc glnd bone cartlg cist joint lig lobe nrv proc sinus spc strct surf sys tendon valve canal cavity
duct fossa bag prv`);

/** What TG-263 sets before a structure, as in Supmammary. */
export const POSITIONS = new WordList('sup inf sub ant post lat med para peri retro supra infra');

/** Structures that are contoured or segmented, in English and Latin. Their shortened forms need no entry. */
export const ANATOMY = new WordList(`
abducens accumbens acetabulum adrenal alveolus ampulla anorectum aorta aponeurosis appendage areola arteria artery
arytenoid atrioventricular auricle auricular autochthon azygos brachialis brachiocephalic brachioradialis brachium
bronchopulmonary bronchus buccal buccinator bulbus calcarine callosal capitis cardia carotid carotis cartilage cava
cavernosum cerebellum cerebri cerebrum cervical chiasma ciliary cingulate cingulum circumflex cisterna claustrum clavicle
clavicular cleidomastoid coccygeal coccygeus colliculus commissure communis concha condylar condyloid constrictor
coronary corpora cribriform cricopharyngeal cricopharyngeus crura cuneus dentate diaphragmatic diencephalon digastric
dorsi ductus duodenum entorhinal epicardium epiglottic erector esophagus externa externus facialis falciform femoral
femoris fornix fovea gastric gastroduodenal gastroesophageal gemellus genioglossus geniohyoid genital genitalia
gingiva gland glandula glenohumeral glossopharyngeal glottic gonad gonadal gracilis hemiazygos hepatic hepatis
hepatoduodenal hepatogastric humerus hyoglossus hypogastric hypoglossal hypopharynx hypophyseal hypophysis hypothalamus
iliac iliaca iliacus incus inguinal innominate intercostal interna internus interpectoral intestinal introitus ischial
jejunal jejunum jugular jugularis labia lacrimal laryngeal latissimus lentiform levator ligament ligamentum limbic lingual
lobus longissimus longus lumbar lumborum macula malleus mamillary mammary mandible mandibula masticator maxillary
maximus mediastinal medius mesencephalon mesenteric mesorectum minimus multifidus muscle musculus myelon mylohyoid nasal
nerve nervus neurovascular oblongata obturator obturatorius oculomotor olfactory omohyoid operculum optic opticus
orbicularis orbita ostomy palatine palate pallidum pancreas papilla parametrial parametrium parapharyngeal parotid
parotis pectineus pectoral peduncle penile pharyngeal phrenic platysma plexus porta precuneus prostatic pterygoid
pudendal pulmonic pulvinar pylorus pyramidal pyriform quadratus quadriceps rectosigmoid retromolar retropharyngeal
retrostyloid rhomboid sacral sartorius scalene scapular sciatic sellar semicircular semimembranosus seminal semispinalis
semitendinosus serratus sinoatrial spermatic spinae spinalis splenium splenius spongiosum stapes sternocleidomastoid
sternohyoid striatum structure styloid subcarinal subclavian subglottic sublingual submandibular submandibularis submental
subscapular subthalamic supraclavicular supraglottic suprapatellar suprasellar surface symphysis tail tegmentum
temporalis temporomandibular teres thalamic thyrohyoid tonsillar trachea tracheobronchial trigone trochlear truncus
tympanic ulnaris uncinate urethra vagal vagina vaginal vagus vallecula vastus vena vermian vesicle vessel vestibule
vestibulocochlear visceral vomer zygomatic
cuff hardpalate softpalate
act adj asc desc decending cerv cflx clav sclav scv sclmast scm imn imns lev ani myo superf lum thor panc plex quad ves tm sg vc lll`);
