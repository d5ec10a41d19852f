"""Write shared/dicom/dictionary.generated.ts from the PS3.6 registry that pydicom carries.

dcmjs's dictionary lacks over a hundred public tags, and a tag that the dictionary lacks is
removed as unknown. Run with a Python that has pydicom installed.
"""

from pathlib import Path

import pydicom
from pydicom._dicom_dict import DicomDictionary, RepeatersDictionary

rows = {f"{tag:08X}": entry for tag, entry in DicomDictionary.items() if tag >> 16 != 0xFFFE} | RepeatersDictionary
lines = [
    f"  {keyword}: '{tag} {vr.replace(' or ', '|')} {vm.split(' ')[0]}',"
    for tag, (vr, vm, _, _, keyword) in sorted(rows.items())
    if keyword
]
(Path(__file__).parents[2] / "shared/dicom/dictionary.generated.ts").write_text(
    f"// PS3.6 {pydicom.__dicom_version__}: tag, VR and multiplicity. Made by scripts/generate/dictionary.py.\n"
    + "export const REGISTRY = {\n" + "\n".join(lines) + "\n};\n"
)
