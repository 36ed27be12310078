"""What the tests of tables share, with made-up figures in the layouts of four agencies' exports."""

import syphsim
from tests.support import DATA, write

YEARS = (2019, 2020, 2021)
FAULTS = DATA / "faults" / "tables"


def path_of(content):
    """A stored table by its name, or else one that is written out."""
    return write("table.csv", content) if "\n" in content else FAULTS / content


def series(content, time=None, value=None, where=None, **reading):
    return syphsim.read_series(
        path_of(content), time=time, value=value, where=where, reading=syphsim.Reading(**reading)
    )


def by_year(header, *rows, years=YEARS):
    """These rows in each year. The last cell of each is a count, which is doubled and tripled in later years."""
    parts = [row.rpartition(",") for row in rows]
    lines = [
        f"{year},{labels},{int(count) * step if count.isdecimal() else count}"
        for step, year in enumerate(years, 1)
        for labels, _, count in parts
    ]
    return "\n".join([f"Year,{header}", *lines, ""])


def gho_portal(indicator="Antenatal care attendees positive for syphilis (%)", scale=1):
    lines = [
        "IndicatorCode,Indicator,ValueType,ParentLocationCode,ParentLocation,Location type,SpatialDimValueCode,"
        "Location,Period type,Period,IsLatestYear,Dim1 type,Dim1,Dim1ValueCode,Dim2 type,Dim2,Dim2ValueCode,"
        "Dim3 type,Dim3,Dim3ValueCode,DataSourceDimValueCode,DataSource,FactValueNumericPrefix,FactValueNumeric,"
        "FactValueUoM,FactValueNumericLowPrefix,FactValueNumericLow,FactValueNumericHighPrefix,FactValueNumericHigh,Value,"
        "FactValueTranslationID,FactComments,Language,DateModified"
    ]
    for place, code, base in (("Ruritania", "RUR", 1.25), ("Borduria", "BOR", 3.5)):
        for year, step in ((2021, 2), (2016, 1), (2014, 0)):
            for sex, sex_code, share in (("Male", "MLE", 1), ("Female", "FMLE", 3), ("Both sexes", "BTSX", 4)):
                value = (base + step) * share * scale
                prefix = "<" if (place, year, scale) == ("Borduria", 2014, 1) else ""
                lines.append(
                    f"SYPH,{indicator},numeric,EUR,Europe,Country,{code},{place},Year,{year},{str(step == 2).lower()},"
                    f"Sex,{sex},SEX_{sex_code},,,,,,,GAM{year},GAM {year},{prefix},{value:g},,,{value - 1:g},,"
                    f"{value + 1:g},{prefix}{value:.0f} [{value - 1:.0f} – {value + 1:.0f}],,,EN,"
                    f"202{2 + step}-07-2{step}T07:00:00.000Z"
                )
    return "\n".join(lines) + "\n"


def gho_odata():
    lines = [
        "Id,IndicatorCode,SpatialDimType,SpatialDim,ParentLocationCode,TimeDimType,ParentLocation,Dim1Type,TimeDim,"
        "Dim1,Dim2Type,Dim2,Value,NumericValue,Low,High,Comments,Date,"
        "TimeDimensionValue,TimeDimensionBegin,TimeDimensionEnd"
    ]
    for year, step in ((2015, 0), (2020, 2), (2018, 1)):
        for place, base in (("RUR", 1000), ("BOR", 300)):
            for sex, share in (("SEX_MLE", 1), ("SEX_FMLE", 2), ("SEX_BTSX", 3)):
                value = (base + step) * share
                shown = f"{value:,} [{value - 9:,}-{value + 9:,}]".replace(",", " ")
                lines.append(
                    f"{7000 + 13 * len(lines)},CASES,COUNTRY,{place},EUR,YEAR,Europe,SEX,{year},{sex},,,{shown},"
                    f"{value},{value - 9},{value + 9},,2024-02-14T11:07:42.9+01:00,{year},"
                    f"{year}-01-01T00:00:00+01:00,{year}-12-31T00:00:00+01:00"
                )
    return "\n".join(lines) + "\n"


def fingertips(periods=(("2019", "1y"), ("2020", "1y"), ("2021", "1y"))):
    lines = [
        "Indicator ID,Indicator Name,Parent Code,Parent Name,Area Code,Area Name,Area Type,Sex,Age,Category Type,"
        "Category,Time period,Value,Lower CI 95.0 limit,Upper CI 95.0 limit,Lower CI 99.8 limit,Upper CI 99.8 limit,"
        "Count,Denominator,Value note,Recent Trend,Compared to England value or percentiles,"
        "Compared to Regions (statistical) value or percentiles,Time period Sortable,New data,Compared to goal,"
        "Time period range"
    ]
    areas = [
        (",,E92,England,England", ",", 100),
        (",,E92,England,England", "County deprivation deciles,Most deprived decile", 70),
        (",,E92,England,England", "County deprivation deciles,Least deprived decile", 30),
        (",,E92,England,England", "District deprivation deciles,Most deprived decile", 64),
        (",,E92,England,England", "District deprivation deciles,Least deprived decile", 36),
        ("E92,England,E92,England,England", ",", 100),
        ("E92,England,E121,North region,Regions (statistical)", ",", 61),
        ("E92,England,E122,South region,Regions (statistical)", ",", 39),
        ("E121,North region,E061,Ashby,Counties & UAs", ",", 50),
        ("E122,South region,E063,Coombe,Counties & UAs", ",", 22),
        ("E121,North region,E062,Bexby,Counties & UAs", ",", 11),
        ("E122,South region,E064,Dunton,Counties & UAs", ",", 17),
    ]
    for step, (period, length) in enumerate(periods, 1):
        for area, category, count in areas:
            rate = count * step / 8
            note, versus = (
                ("Aggregated from all known lower geography values", "Worse") if count > 60 else ("", "Better")
            )
            sortable = f"{period[:4]}0{period[-1] if 'Q' in period else 0}00"
            lines.append(
                f'90742,"Syphilis diagnostic rate per 100,000",{area},Persons,All ages,{category},{period},{rate},'
                f"{rate - 1},{rate + 1},,,{count * step},800000,{note},,{versus},Not compared,{sortable},,,{length}"
            )
    return "\n".join(lines) + "\n"


def ecdc(countries=("Aland", "Borduria", "Carpania"), rates=True):
    cases = {"Aland": (410, 430, 455), "Borduria": (90, None, 120), "Carpania": (0, 12, 30)}
    cases |= {"EU": (500, 430, 575), "EU/EEA": (500, 442, 605)}
    lines = ['"HealthTopic","Population","Indicator","Unit","Time","RegionCode","RegionName","NumValue","TxtValue"']
    for indicator, unit, divisor in [("Reported cases", "N", 1), *[("Notification rate", "N/100000", 80)] * rates]:
        for step, year in enumerate(YEARS):
            for place in countries:
                count, code = cases[place][step], {"EU": "EU28", "EU/EEA": "EU_EEA31"}.get(place, place[:2].upper())
                value = "-" if count is None else f"{count / divisor:.9f}"
                lines.append(
                    f'"Syphilis","Confirmed cases","{indicator}","{unit}","{year}","{code}","{place}",{value},""'
                )
    return "\n".join(lines) + "\n"


WORLD_BANK = (
    '\ufeff"Data Source","World Development Indicators",\r\n\r\n"Last Updated Date","2023-10-26",\r\n\r\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2018","2019","2020","2021","2022",\r\n'
    '"Aland","ALA","Population, total","SP.POP.TOTL","","","","","",\r\n'
    '"Borduria","BOR","Population, total","SP.POP.TOTL","870000","880000","884000","889000","",\r\n'
    '"High income","HIC","Population, total","SP.POP.TOTL","7000000","7100000","7200000","7300000","",\r\n'
    '"Ruritania","RUR","Population, total","SP.POP.TOTL","","5100000","5150000","5210000","",\r\n'
    '"World","WLD","Population, total","SP.POP.TOTL","9000000","9100000","9200000","9300000","",\r\n'
)
_DATABANK_FOOTER = (
    ",,,,,,\n,,,,,,\nData from database: World Development Indicators,,,,,,\nLast Updated: 10/26/2023,,,,,,\n"
)
DATABANK = (
    "Series Name,Series Code,Country Name,Country Code,2019 [YR2019],2020 [YR2020],2021 [YR2021]\n"
    '"Population, total",SP.POP.TOTL,Ruritania,RUR,5100000,5150000,5210000\n'
    '"Population, total",SP.POP.TOTL,Borduria,BOR,880000,884000,889000\n'
    '"Birth rate, crude (per 1,000 people)",SP.DYN.CBRT.IN,Ruritania,RUR,11.25,..,10.5\n'
    '"Birth rate, crude (per 1,000 people)",SP.DYN.CBRT.IN,Borduria,BOR,..,..,..\n' + _DATABANK_FOOTER
)
DATABANK_LONG = (
    'Country Name,Country Code,Time,Time Code,"Population, total [SP.POP.TOTL]"\n'
    "Ruritania,RUR,2019,YR2019,5100000\nRuritania,RUR,2020,YR2020,..\nRuritania,RUR,2021,YR2021,5210000\n"
    + _DATABANK_FOOTER
)
