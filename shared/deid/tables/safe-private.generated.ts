// PS3.15 2026d Table E.3.10-1: group, offset, VR (UN where the table gives none) and private creator.
// Made by scripts/generate/tables.ts.
export const SAFE_PRIVATE_ROWS: string = `001923 DS GEMS_ACQU_01
001924 DS GEMS_ACQU_01
001927 DS GEMS_ACQU_01
00199E LO GEMS_ACQU_01
00190C IS SIEMENS MR HEADER
00190D CS SIEMENS MR HEADER
00190E FD SIEMENS MR HEADER
001927 FD SIEMENS MR HEADER
002507 SL GEMS_SERS_01
002501 OW Philips ST80i
004327 SH GEMS_PARM_01
004339 IS GEMS_PARM_01
00436F DS GEMS_PARM_01
004501 SS GEMS_HELIOS_01
004502 FL GEMS_HELIOS_01
009901 UI NQHeader
009902 UI NQHeader
009904 SS NQHeader
009905 LT NQHeader
009910 FL NQHeader
009920 SH NQHeader
009921 FL NQHeader
00E121 DS ELSCINT1
00E150 DS ELSCINT1
011900 LO SIEMENS Ultrasound SC2000
011901 OB SIEMENS Ultrasound SC2000
011902 SQ SIEMENS Ultrasound SC2000
011903 SQ SIEMENS Ultrasound SC2000
011904 OB SIEMENS Ultrasound SC2000
011905 UL SIEMENS Ultrasound SC2000
011906 UL SIEMENS Ultrasound SC2000
011907 UL SIEMENS Ultrasound SC2000
011908 UL SIEMENS Ultrasound SC2000
011909 SS SIEMENS Ultrasound SC2000
011910 SH SIEMENS Ultrasound SC2000
011911 UN SIEMENS Ultrasound SC2000
011912 UN SIEMENS Ultrasound SC2000
011913 IS SIEMENS Ultrasound SC2000
011921 SH SIEMENS Ultrasound SC2000
012900 SQ SIEMENS Ultrasound SC2000
012902 UI SIEMENS Ultrasound SC2000
012903 UN SIEMENS Ultrasound SC2000
012904 UN SIEMENS Ultrasound SC2000
012905 UN SIEMENS Ultrasound SC2000
012906 SQ SIEMENS Ultrasound SC2000
012907 UI SIEMENS Ultrasound SC2000
012908 OB SIEMENS Ultrasound SC2000
012909 SQ SIEMENS Ultrasound SC2000
012910 OB SIEMENS Ultrasound SC2000
012911 SQ SIEMENS Ultrasound SC2000
012912 UI SIEMENS Ultrasound SC2000
012920 SQ SIEMENS Ultrasound SC2000
012921 OB SIEMENS Ultrasound SC2000
012922 OB SIEMENS Ultrasound SC2000
012929 OB SIEMENS Ultrasound SC2000
012930 CS SIEMENS Ultrasound SC2000
013901 SL SIEMENS Ultrasound SC2000
014901 FD SIEMENS Ultrasound SC2000
014902 FD SIEMENS Ultrasound SC2000
014903 FD SIEMENS Ultrasound SC2000
019901 FL NQLeft
019902 FL NQLeft
019903 FL NQLeft
019904 FL NQLeft
019905 FL NQLeft
019906 FL NQLeft
019907 FL NQLeft
019908 FL NQLeft
019909 FL NQLeft
01990A FL NQLeft
01990B FL NQLeft
01990C FL NQLeft
01990D FL NQLeft
01990E FL NQLeft
01990F FL NQLeft
019910 FL NQLeft
019911 FL NQLeft
019912 FL NQLeft
019913 FL NQLeft
019914 FL NQLeft
019915 FL NQLeft
019916 FL NQLeft
01E126 CS ELSCINT1
01F101 CS ELSCINT1
01F107 DS ELSCINT1
01F126 DS ELSCINT1
01F127 DS ELSCINT1
029901 FL NQRight
029902 FL NQRight
029903 FL NQRight
029904 FL NQRight
029905 FL NQRight
029906 FL NQRight
029907 FL NQRight
029908 FL NQRight
029909 FL NQRight
02990A FL NQRight
02990B FL NQRight
02990C FL NQRight
02990D FL NQRight
02990E FL NQRight
02990F FL NQRight
029910 FL NQRight
029911 FL NQRight
029912 FL NQRight
029913 FL NQRight
029914 FL NQRight
029915 FL NQRight
029916 FL NQRight
090310 US GEIIS PACS
090311 US GEIIS PACS
090312 US GEIIS PACS
200101 FL Philips Imaging DD 001
200102 IS Philips Imaging DD 001
200103 FL Philips Imaging DD 001
200104 CS Philips Imaging DD 001
200105 SS Philips Imaging DD 001
200106 CS Philips Imaging DD 001
200107 CS Philips Imaging DD 001
200108 IS Philips Imaging DD 001
200109 FL Philips Imaging DD 001
20010A IS Philips Imaging DD 001
20010B CS Philips Imaging DD 001
20010C CS Philips Imaging DD 001
20010E CS Philips Imaging DD 001
20010F SS Philips Imaging DD 001
200110 CS Philips Imaging DD 001
200111 FL Philips Imaging DD 001
200112 CS Philips Imaging DD 001
200113 SL Philips Imaging DD 001
200114 SL Philips Imaging DD 001
200115 SS Philips Imaging DD 001
200116 SS Philips Imaging DD 001
200117 SL Philips Imaging DD 001
200118 SL Philips Imaging DD 001
200119 CS Philips Imaging DD 001
20011A FL Philips Imaging DD 001
20011B FL Philips Imaging DD 001
20011C CS Philips Imaging DD 001
20011D IS Philips Imaging DD 001
20011E CS Philips Imaging DD 001
20011F CS Philips Imaging DD 001
200121 CS Philips Imaging DD 001
200122 FL Philips Imaging DD 001
200123 DS Philips Imaging DD 001
200124 CS Philips Imaging DD 001
200125 SH Philips Imaging DD 001
200126 CS Philips Imaging DD 001
200127 CS Philips Imaging DD 001
200128 FL Philips Imaging DD 001
200129 FL Philips Imaging DD 001
20012A CS Philips Imaging DD 001
20012B CS Philips Imaging DD 001
20012C FL Philips Imaging DD 001
20012D SS Philips Imaging DD 001
20012E CS Philips Imaging DD 001
20012F FL Philips Imaging DD 001
200130 UL Philips Imaging DD 001
200131 US Philips Imaging DD 001
200132 FL Philips Imaging DD 001
200133 CS Philips Imaging DD 001
200134 CS Philips Imaging DD 001
200135 SS Philips Imaging DD 001
200136 CS Philips Imaging DD 001
200137 CS Philips Imaging DD 001
200138 FL Philips Imaging DD 001
200139 FL Philips Imaging DD 001
20013A CS Philips Imaging DD 001
20013B FL Philips Imaging DD 001
20013C FL Philips Imaging DD 001
20013D UL Philips Imaging DD 001
20013E FL Philips Imaging DD 001
20013F CS Philips Imaging DD 001
200140 CS Philips Imaging DD 001
200141 FL Philips Imaging DD 001
200142 CS Philips Imaging DD 001
200143 IS Philips Imaging DD 001
200144 IS Philips Imaging DD 001
200145 IS Philips Imaging DD 001
200146 CS Philips Imaging DD 001
200147 FL Philips Imaging DD 001
200148 SS Philips Imaging DD 001
200149 IS Philips Imaging DD 001
20014A CS Philips Imaging DD 001
20014B CS Philips Imaging DD 001
20014C CS Philips Imaging DD 001
20014D CS Philips Imaging DD 001
20014E CS Philips Imaging DD 001
20014F FD Philips Imaging DD 001
200150 LO Philips Imaging DD 001
200151 IS Philips Imaging DD 001
200153 CS Philips Imaging DD 001
200154 FL Philips Imaging DD 001
200155 UL Philips Imaging DD 001
200156 CS Philips Imaging DD 001
200157 CS Philips Imaging DD 001
200158 UL Philips Imaging DD 001
200159 IS Philips Imaging DD 001
20015A ST Philips Imaging DD 001
20015D ST Philips Imaging DD 001
20015E ST Philips Imaging DD 001
20015F SQ Philips Imaging DD 001
200160 SL Philips Imaging DD 001
200161 CS Philips Imaging DD 001
200162 CS Philips Imaging DD 001
200163 CS Philips Imaging DD 001
200164 SH Philips Imaging DD 001
200165 SQ Philips Imaging DD 001
200166 SQ Philips Imaging DD 001
200167 CS Philips Imaging DD 001
200168 SQ Philips Imaging DD 001
200169 SQ Philips Imaging DD 001
20016A SQ Philips Imaging DD 001
20016B SQ Philips Imaging DD 001
20016D LO Philips Imaging DD 001
20016E SH Philips Imaging DD 001
20016F SQ Philips Imaging DD 001
200171 CS Philips Imaging DD 001
200172 IS Philips Imaging DD 001
200173 SQ Philips Imaging DD 001
200174 DS Philips Imaging DD 001
200175 DS Philips Imaging DD 001
200176 UL Philips Imaging DD 001
200177 CS Philips Imaging DD 001
200179 SQ Philips Imaging DD 001
20017A FL Philips Imaging DD 001
20017B IS Philips Imaging DD 001
20017C UL Philips Imaging DD 001
20017D OW Philips Imaging DD 001
20017E US Philips Imaging DD 001
20017F US Philips Imaging DD 001
200180 LO Philips Imaging DD 001
200181 IS Philips Imaging DD 001
200182 IS Philips Imaging DD 001
200183 DS Philips Imaging DD 001
200184 DS Philips Imaging DD 001
200185 DS Philips Imaging DD 001
200186 IS Philips Imaging DD 001
200187 SH Philips Imaging DD 001
200188 DS Philips Imaging DD 001
200189 DS Philips Imaging DD 001
20018A DS Philips Imaging DD 001
20018B SH Philips Imaging DD 001
20018C CS Philips Imaging DD 001
200190 LO Philips Imaging DD 001
200191 LO Philips Imaging DD 001
200192 LO Philips Imaging DD 001
200193 LO Philips Imaging DD 001
200194 LO Philips Imaging DD 001
20019A SQ Philips Imaging DD 001
20019B UL Philips Imaging DD 001
20019D LO Philips Imaging DD 001
20019F US Philips Imaging DD 001
2001A1 CS Philips Imaging DD 001
2001A2 US Philips Imaging DD 001
2001A3 UL Philips Imaging DD 001
2001A4 UL Philips Imaging DD 001
2001A5 UL Philips Imaging DD 001
2001C0 UL Philips Imaging DD 001
2001C1 LO Philips Imaging DD 001
2001C2 FD Philips Imaging DD 001
2001C3 UL Philips Imaging DD 001
2001C5 SQ Philips Imaging DD 001
2001C6 SQ Philips Imaging DD 001
2001C7 SQ Philips Imaging DD 001
2001CA SQ Philips Imaging DD 001
2001CB IS Philips Imaging DD 001
2001D0 AT Philips Imaging DD 001
2001D1 US Philips Imaging DD 001
2001D2 US Philips Imaging DD 001
2001D3 US Philips Imaging DD 001
2001D4 US Philips Imaging DD 001
2001D5 US Philips Imaging DD 001
2001D6 US Philips Imaging DD 001
2001D7 US Philips Imaging DD 001
2001D8 US Philips Imaging DD 001
2001D9 US Philips Imaging DD 001
2001DA CS Philips Imaging DD 001
2001DB US Philips Imaging DD 001
2001DC US Philips Imaging DD 001
2001DD US Philips Imaging DD 001
2001DE US Philips Imaging DD 001
2001DF UL Philips Imaging DD 001
2001E9 SQ Philips Imaging DD 001
2001F1 FL Philips Imaging DD 001
2001F2 FL Philips Imaging DD 001
2001F3 CS Philips Imaging DD 001
2001F4 UL Philips Imaging DD 001
2001F5 CS Philips Imaging DD 001
2001F6 UL Philips Imaging DD 001
2001F7 LO Philips Imaging DD 001
2001F9 SQ Philips Imaging DD 001
2001FB SQ Philips Imaging DD 001
2001FC SQ Philips Imaging DD 001
2001FD SQ Philips Imaging DD 001
2001FF OW Philips Imaging DD 001
200101 US Philips Imaging DD 002
200102 FD Philips Imaging DD 002
200103 CS Philips Imaging DD 002
200104 SS Philips Imaging DD 002
200105 FD Philips Imaging DD 002
200106 US Philips Imaging DD 002
200107 CS Philips Imaging DD 002
200108 FD Philips Imaging DD 002
200109 FD Philips Imaging DD 002
20010A FD Philips Imaging DD 002
20010B FD Philips Imaging DD 002
20010C US Philips Imaging DD 002
20010D CS Philips Imaging DD 002
20010E FD Philips Imaging DD 002
20010F US Philips Imaging DD 002
200110 SS Philips Imaging DD 002
200111 SS Philips Imaging DD 002
200112 CS Philips Imaging DD 002
200113 SS Philips Imaging DD 002
200114 FD Philips Imaging DD 002
200115 FD Philips Imaging DD 002
200116 FD Philips Imaging DD 002
200117 FD Philips Imaging DD 002
200118 CS Philips Imaging DD 002
200119 FD Philips Imaging DD 002
20011A FD Philips Imaging DD 002
20011B FD Philips Imaging DD 002
20011C FD Philips Imaging DD 002
20011D FD Philips Imaging DD 002
20011E FD Philips Imaging DD 002
20011F FD Philips Imaging DD 002
200120 FD Philips Imaging DD 002
200121 FD Philips Imaging DD 002
200122 FD Philips Imaging DD 002
200123 FD Philips Imaging DD 002
200124 FD Philips Imaging DD 002
200125 FD Philips Imaging DD 002
200126 FD Philips Imaging DD 002
200127 FD Philips Imaging DD 002
200128 US Philips Imaging DD 002
200129 US Philips Imaging DD 002
20012A US Philips Imaging DD 002
20012B SS Philips Imaging DD 002
20012C FD Philips Imaging DD 002
20012D FD Philips Imaging DD 002
20012E SS Philips Imaging DD 002
20012F SS Philips Imaging DD 002
200130 SS Philips Imaging DD 002
200131 SS Philips Imaging DD 002
200132 SS Philips Imaging DD 002
200133 SS Philips Imaging DD 002
200134 SS Philips Imaging DD 002
200135 FD Philips Imaging DD 002
200136 FD Philips Imaging DD 002
200137 FD Philips Imaging DD 002
200138 FD Philips Imaging DD 002
200139 CS Philips Imaging DD 002
20013A SQ Philips Imaging DD 002
20013B SQ Philips Imaging DD 002
20013C SQ Philips Imaging DD 002
20013D SQ Philips Imaging DD 002
20013E SS Philips Imaging DD 002
20013F SS Philips Imaging DD 002
200140 SS Philips Imaging DD 002
200150 CS Philips Imaging DD 002
200152 LO Philips Imaging DD 002
200153 CS Philips Imaging DD 002
200157 SQ Philips Imaging DD 002
200158 SQ Philips Imaging DD 002
20015A LO Philips Imaging DD 002
20015C LO Philips Imaging DD 002
20015D UL Philips Imaging DD 002
20015E UL Philips Imaging DD 002
20015F SQ Philips Imaging DD 002
200163 ST Philips Imaging DD 002
200164 SQ Philips Imaging DD 002
200165 CS Philips Imaging DD 002
200166 CS Philips Imaging DD 002
200167 LO Philips Imaging DD 002
200168 LO Philips Imaging DD 002
20016B LO Philips Imaging DD 002
200171 CS Philips Imaging DD 002
200172 FL Philips Imaging DD 002
200173 FL Philips Imaging DD 002
200174 LO Philips Imaging DD 002
200175 SS Philips Imaging DD 002
200101 SQ Philips Imaging DD 097
200102 FD Philips Imaging DD 097
200103 FD Philips Imaging DD 097
200104 FD Philips Imaging DD 097
200105 SQ Philips Imaging DD 097
200106 SQ Philips Imaging DD 097
200107 FD Philips Imaging DD 097
200108 SQ Philips Imaging DD 097
20010A SQ Philips Imaging DD 097
20010B SQ Philips Imaging DD 097
20010D FD Philips Imaging DD 097
20010E SQ Philips Imaging DD 097
20010F FD Philips Imaging DD 097
200112 SQ Philips Imaging DD 097
200117 US Philips Imaging DD 097
200118 US Philips Imaging DD 097
200119 LO Philips Imaging DD 097
20011A FD Philips Imaging DD 097
20011B UL Philips Imaging DD 097
20011C FD Philips Imaging DD 097
20011D FD Philips Imaging DD 097
20011E FD Philips Imaging DD 097
20011F FD Philips Imaging DD 097
200121 UL Philips Imaging DD 097
200122 FD Philips Imaging DD 097
200123 FD Philips Imaging DD 097
200124 FD Philips Imaging DD 097
200125 FD Philips Imaging DD 097
200126 FD Philips Imaging DD 097
200127 FD Philips Imaging DD 097
200128 LO Philips Imaging DD 097
20012A LO Philips Imaging DD 097
20012B FD Philips Imaging DD 097
20012C FD Philips Imaging DD 097
20012D UL Philips Imaging DD 097
20012E SQ Philips Imaging DD 097
20012F OB Philips Imaging DD 097
200130 SL Philips Imaging DD 097
200131 SL Philips Imaging DD 097
200132 SL Philips Imaging DD 097
200136 LO Philips Imaging DD 097
200137 FD Philips Imaging DD 097
200138 FD Philips Imaging DD 097
200139 FD Philips Imaging DD 097
20013A FD Philips Imaging DD 097
20013B FD Philips Imaging DD 097
20013C SQ Philips Imaging DD 097
20013D FD Philips Imaging DD 097
20013E SQ Philips Imaging DD 097
200140 UL Philips Imaging DD 097
200141 LO Philips Imaging DD 097
200142 SQ Philips Imaging DD 097
200144 LO Philips Imaging DD 097
200145 SL Philips Imaging DD 097
200146 LO Philips Imaging DD 097
200147 OB Philips Imaging DD 097
200149 SQ Philips Imaging DD 097
20014A OB Philips Imaging DD 097
20014B SL Philips Imaging DD 097
20014C LO Philips Imaging DD 097
2001A1 CS Philips Imaging DD 097
2001A2 FD Philips Imaging DD 097
2001A3 FD Philips Imaging DD 097
2001A4 FD Philips Imaging DD 097
2001A5 FD Philips Imaging DD 097
2001A6 US Philips Imaging DD 097
2001A8 IS Philips Imaging DD 097
2001A9 SQ Philips Imaging DD 097
2001AA FD Philips Imaging DD 097
2001AB IS Philips Imaging DD 097
200100 SQ Philips Imaging DD 129
200101 SQ Philips Imaging DD 129
200102 SQ Philips Imaging DD 129
200103 UL Philips Imaging DD 129
200104 SQ Philips Imaging DD 129
200105 FD Philips Imaging DD 129
200106 FD Philips Imaging DD 129
200107 CS Philips Imaging DD 129
200108 CS Philips Imaging DD 129
200109 UL Philips Imaging DD 129
20050D FL Philips MR Imaging DD 001
20050E FL Philips MR Imaging DD 001
705300 DS Philips PET Private Group
705309 DS Philips PET Private Group
7E0101 LO HOLOGIC, Inc.
7E0102 SH HOLOGIC, Inc.
7E0110 SQ HOLOGIC, Inc.
7E0111 SQ HOLOGIC, Inc.
7E0112 OB HOLOGIC, Inc.
7FD101 OB SIEMENS SYNGO ULTRA-SOUND TOYON DATA STREAMING
7FD109 UI SIEMENS SYNGO ULTRA-SOUND TOYON DATA STREAMING
7FD110 OB SIEMENS SYNGO ULTRA-SOUND TOYON DATA STREAMING
7FD111 OB SIEMENS SYNGO ULTRA-SOUND TOYON DATA STREAMING
7FD101 OB SIEMENS Ultrasound SC2000
7FD109 UI SIEMENS Ultrasound SC2000
7FD110 OB SIEMENS Ultrasound SC2000
7FD111 OB SIEMENS Ultrasound SC2000`;
