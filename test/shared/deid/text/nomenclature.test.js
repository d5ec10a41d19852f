import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TextCleaner } from '../../../../shared/deid/text/text-cleaner.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader } from '../../../support/objects.js';

const cleaned = (text, object = {}, mode = 'standard') =>
  new TextCleaner(Dataset.from(object), { mode, vocabulary: [] }).clean(text);
const listOf = (text) => text.trim().split(/\s*[|\n]\s*/);

describe.each(['standard', 'strict'])('%s cleaning', (mode) => {
  it.each(
    listOf(`
    Musc_Constrict_S | S_Constrict_Musc | V_Azygos | LN_Sclav_L | LN_Trachbrnchs_R | LN_Inguinofem | Sinus_Maxilry_L
    Musc_Buccinatr_L | A_Gastroduod | Musc_Cricophar | PancJejuno | SpinalCord_PRV05 | Lung~_L | Lungs^Ex | zPTVopt
    PTV_2000 | CTVn1_1980 | PTV_50.4Gy | PTV-03 | PTV_2000-03 | PTVp1_CT1PT1_Liver_2000 | PTV_14500 | zRing_2000`),
  )('keeps the structure %s', (text) => expect(cleaned(text, {}, mode)).toBe(text));

  it.each(
    listOf(`
    func-bold_ses-01_task-rest_run-01 | anat-MP2RAGE_inv-02 | dwi_acq-b2000_dir-PA_run-001 | func_run-03__dup-01
    ep2d_diff_b50_800_2000_tra | DWI b=0,1000,2000 | b0_100_150_800 | sb2000 | DWI 2000 | TR/TE/TI 9000/120/2025
    pCASL PLD 2000 | pcasl_LD1800_PLD2025 | PLD 1025 1525 2025 | pasl_TI1_700_TI2_1990 | JPEG 2000 irreversible
    HEAD O-MAR 1/1 | Abdomen 1.5 Qr40 Sn150 | KARL 3D B_SOFT_B | WB 3D MAC Q.Clear | PhoenixZIPReport | T2W_TSE_MVXD
    rest_SBRef | ep2d_pasl_m0 | gre_fieldmap | AAHScout | MoCoSeries | mIP_Images(SW) | SWI_Images | DENOISED IMAGE
    3 Plane Loc | Unaliased MB4 | ep2d_pace_moco`),
  )('keeps the series %s', (text) => expect(cleaned(text, {}, mode)).toBe(text));

  it.each(
    listOf(`
    Teilkörper-PET | Teilkoerper PET | MRT Kleinhirnbrückenwinkel | MR Lendenwirbelsäule | A. Carotis Interna
    IRM Hypophysaire | Tête Fémorale Gauche | RM Hipófisis Dinámico | TC Massiccio Facciale | RM Encéfalo Difusão
    MRI Halswervelkolom | CT Neusbijholten | DT Bukspottkörtel | MR Bækken`),
  )('keeps the words of %s', (text) => expect(cleaned(text, {}, mode)).toBe(text));

  it.each([
    ['PTV_Smith', 'PTV'],
    ['PTV_2019', 'PTV'],
    ['PTV_2020', 'PTV'],
    ['PTV1998', 'PTV'],
    ['Lung PTV48213', 'Lung'],
    ['PTV_prior_2000', 'PTV_prior'],
    ['PTV_MRN1234', 'PTV'],
    ['PTV_48213', 'PTV'],
    ['PTV_2000-03-04', 'PTV'],
    ['PTV_2000_4418206', 'PTV_2000'],
    ['PTV_2000_Zorblat', 'PTV_2000'],
    ['PTV_Zorblat_2000', 'PTV'],
    ['Musc_Constrict_Smith', 'Musc_Constrict'],
    ['LN_Sclav_L^Zorblat', 'LN_Sclav'],
    ['LUNG-01', ''],
    ['run-01 2019', 'run-01'],
    ['func_run-01_20210304', 'func_run-01'],
    ['run-12 Mar 2021', 'run'],
    ['ses-20210304_run-01', 'run-01'],
    ['ses-03-2021', ''],
    ['T1w_ses-zorblat', 'T1w_ses'],
    ['sub-01_task-rest', 'task-rest'],
    ['sub-JK07_ses-01', 'ses-01'],
    ['b1000 12.03.2021', 'b1000'],
    ['b50_800_2019', 'b50_800'],
    ['b1000 415 555 2600', 'b1000'],
    ['PLD 1800 2020', 'PLD 1800'],
    ['DWI 10/2000', 'DWI'],
    ['DB1950', ''],
    ['O-MAR 3 Mar 2021', 'O-MAR'],
    ['SN15034', ''],
    ['Karl CT', 'CT'],
    ['Teilkörper-PET Müller', 'Teilkörper-PET'],
    ['CT Felsenbein Zorblat', 'CT Felsenbein'],
    ['CT Dr Espinal', 'CT'],
    ['CT Maria Espinal', 'CT'],
    ['CT J. Espinal', 'CT'],
  ])('cuts %s down to "%s"', (text, left) => expect(cleaned(text, {}, mode)).toBe(left));

  it("removes the object's own year, unless a label is tied to it", () => {
    const texts = ['DWI 2000', 'b1000 2000', 'b1000_2000', 'PLD 2000', 'PTV_2000', 'PTV_2000-03'];
    const left = texts.map((text) => cleaned(text, { StudyDate: '20000314' }, mode));
    expect(left).toEqual(['DWI', 'b1000', 'b1000_2000', 'PLD 2000', 'PTV_2000', 'PTV']);
  });

  it('removes a term that is a name or an ID in this object', () => {
    expect(cleaned('Médula Espinal', { OperatorsName: 'Espinal^Ana' }, mode)).toBe('Médula');
    expect(cleaned('Lung PTV_14500', { PatientID: '14500' }, mode)).toBe('Lung PTV');
  });

  it("keeps Canon's gradients in Image Comments", async () => {
    const part = fc.integer({ min: -1000, max: 1000 }).map((value) => (value / 1000).toFixed(3));
    const bValue = fc.oneof(fc.constantFrom(0, 1950, 2000, 2021, 10000), fc.integer({ min: 0, max: 20000 }));
    await fc.assert(
      fc.asyncProperty(bValue, fc.tuple(part, part, part), async (b, direction) => {
        const ImageComments = `b=${b}(${direction})`;
        const result = await clean(ctHeader({ ImageComments }), { preset: 'research', textCleaning: mode });
        expect(result.text(Tag.ImageComments)).toBe(ImageComments);
      }),
      { numRuns: 300 },
    );
  });
});
