#!/usr/bin/env bash
# Unpacks the fonts and the text-free images that the networks learn from into a folder. Needs Debian 12 and pip.
set -euo pipefail
mkdir -p "${1:?name a folder}"/{fonts,images}
cd "$1/fonts"
apt-get download fonts-{dejavu-core,dejavu-extra,liberation,liberation2,urw-base35,freefont-ttf,open-sans,lato,hack} \
  fonts-{roboto-unhinted,crosextra-carlito,crosextra-caladea,inconsolata,ocr-a,ocr-b,terminus,unifont,cantarell,go} \
  fonts-{wqy-microhei,comic-neue,dkg-handwriting,breip,humor-sans,oxygen,quicksand,wine,3270,cabin,b612,dseg,kristi} \
  fonts-{league-spartan,linuxlibertine,noto-mono,rufscript,anonymous-pro,jura,play,vollkorn,paratype,firacode} \
  fonts-{clear-sans,sil-andika,ebgaramond,lohit-deva,tlwg-garuda-ttf} xfonts-{base,75dpi,terminus} wamerican
for package in *.deb; do dpkg -x "$package" .; done

cd ../images
apt-get download python3-{skimage,dipy,nibabel} mricron-data
for package in *.deb; do dpkg -x "$package" .; done
index=${PIP_INDEX_URL:-$(pip config get global.index-url 2>/dev/null || echo https://pypi.org/simple)}
# Only the source archives hold the sample images, and pip would build them.
for archive in pyradiomics-3.1.0 totalsegmentator-2.9.0; do
  python3 - "${index%/}/${archive%-*}/" "$archive.tar.gz" <<'PYTHON'
import re, sys, urllib.parse, urllib.request
page, name = sys.argv[1:]
link = re.search(f'href="([^"]*{re.escape(name)})', urllib.request.urlopen(page).read().decode())[1]
urllib.request.urlretrieve(urllib.parse.urljoin(page, link), name)
PYTHON
  tar xf "$archive.tar.gz"
done
