"""The quantities that wastegas reads from yearbooks, each in its base unit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Indicator:
    """The patterns match a whole path of headings, in lower case and without spaces or punctuation.

    `headings` count anywhere, and `short_headings` in a table whose title or header mentions `topic`.
    Neither counts under a title that mentions `unless`.
    """

    code: str
    unit: str
    name: str
    name_en: str
    headings: str
    short_headings: str | None = None
    topic: str | None = None
    unless: str | None = None

    @property
    def adds_up(self) -> bool:
        """A rate of a whole is not the sum of its parts' rates."""
        return self.unit != "fraction"


_WASTE = "(城市)?(生活)?垃圾"
_AMOUNT = "((volume|quantity|amount)of)?"
_WASTE_EN = (
    f"{_AMOUNT}(urban)?((municipal|domestic|consumption|household)(solid)?(wastes?|garbage)|garbage|msw)"
)
_TREATED_EN = f"{_AMOUNT}(wastes?)?(harmless(ly)?)?(treat(ed|ment)|disposed)(harmlessly)?"
_COLLECTED_EN = "collected((and|&)transported)?"
_ABOUT_WASTE = (
    "垃圾|环境卫生|环卫|garbage|msw|sanitation"
    "|(municipal|domestic|consumption|household)(solid)?(waste(?!water)|refuse)"
)
_OTHER_WASTE = "工业|危险|医疗|建筑垃圾|餐厨|厨余|industr|hazardous|medical|kitchen|constructionwaste"
_SOME_PEOPLE = (
    "抽样|样本|户籍|流动|就业人|失业|民族|贫困|岁|男性|女性|用[气水]|城区|市区|主要城市"
    "|sampl|registered|floating|employ|minorit|aged|male|withaccess"
)
_SOME_GAS = "工业|发电|人均|industr|powergeneration|percapita"
_COD = "(化学需氧量(cod)?|cod)"
_YEAR_END = "(年[末底]|(at)?yearend)?"


def _waste(code: str, name: str, name_en: str, headings: str, short_headings: str) -> Indicator:
    return Indicator(code, "t", name, name_en, headings, short_headings, _ABOUT_WASTE, _OTHER_WASTE)


def _route(code: str, name: str, name_en: str, chinese: str, english: str, anywhere: str) -> Indicator:
    """One way of treating waste, named in full or under the heading of the treated tonnage."""
    chinese = f"((无害化)?处理量?)?{chinese}(无害化)?(处理)?量?"
    english = f"({_TREATED_EN})?(by)?({english})"
    headings = f"{_WASTE}{chinese}|{_WASTE_EN}{english}|{anywhere}"
    return _waste(code, name, name_en, headings, f"{chinese}|{english}")


def _burnt(kind: str, name: str, chinese: str, name_en: str, english: str) -> Indicator:
    headings = f"({chinese})((处[理置]量?)?焚烧(处[理置])?量?)|{_AMOUNT}({english})incinerat(ed|ion)"
    return Indicator(f"{kind}_incinerated", "t", f"{name}焚烧量", f"{name_en} incinerated", headings)


def _cod(code: str, who: str, fate: str, name_en: str, fate_en: str) -> Indicator:
    source, source_en = (
        f"(城镇)?{who}([污废]水中?|源)?",
        "(domestic|household)" if who == "生活" else "industrial",
    )
    stated = f"({fate}总?量){'?' * (fate == '排放')}"
    headings = (
        f"{source}{_COD}{stated}|{_COD}{fate}总?量{source}|{source_en}cod({fate_en})"
        f"|cod({fate_en})from{source_en}(sewage|wastewater)"
    )
    return Indicator(
        code, "t", f"{who}{'污' if who == '生活' else '废'}水化学需氧量{fate}量", name_en, headings
    )


INDICATORS = {
    indicator.code: indicator
    for indicator in (
        _waste(
            "msw_collected",
            "生活垃圾清运量",
            "Municipal waste collected",
            f"{_WASTE}年?清运总?量|{_WASTE_EN}{_COLLECTED_EN}|volumeofgarbagedisposal",
            f"清运量|{_AMOUNT}(wastes?)?{_COLLECTED_EN}",
        ),
        _waste(
            "msw_treated",
            "生活垃圾无害化处理量",
            "Municipal waste treated",
            f"{_WASTE}无害化处理总?量|{_WASTE_EN}(harmless(ly)?)?treated(harmlessly)?",
            f"无害化处理总?量|({_WASTE_EN})?{_AMOUNT}(wastesdisposed|harmless(ly)?treat(ed|ment))",
        ),
        _route(
            "msw_landfilled",
            "生活垃圾卫生填埋无害化处理量",
            "Municipal waste landfilled",
            "(卫生)?填埋",
            "(sanitary)?landfill(ed)?",
            "(无害化处理量)?卫生填埋(无害化)?(处理)?量?|填埋量|(waste)?landfilled",
        ),
        _route(
            "msw_incinerated",
            "生活垃圾焚烧无害化处理量",
            "Municipal waste incinerated",
            "焚烧",
            "incinerat(ed|ion)|burning",
            "焚烧无害化处理量",
        ),
        _route(
            "msw_composted",
            "生活垃圾堆肥无害化处理量",
            "Municipal waste composted",
            "堆肥",
            "compost(ed|ing)?|piling",
            "堆肥无害化处理量",
        ),
        _route(
            "msw_biological",
            "生活垃圾生物处理量",
            "Municipal waste treated biologically",
            "生[物化]",
            "biological(ly)?(treat(ed|ment))?",
            "生[物化]无害化处理量",
        ),
        _burnt("hazardous", "危险废物", "(工业)?危险废物|危废", "Hazardous waste", "hazardouswastes?"),
        _burnt("medical", "医疗废物", "医疗(废弃?物|垃圾)", "Medical waste", "(medical|clinical)wastes?"),
        _burnt("sludge", "污泥", "(污水处理厂)?湿?污泥", "Sewage sludge", "(sewage)?sludge"),
        Indicator(
            "dry_sludge",
            "t",
            "干污泥产生量",
            "Dry sludge produced",
            f"(城市)?(污水处理厂)?干污泥产生?量|(wastewatertreatmentplants?)?{_AMOUNT}drysludge(produced)?",
            unless="工业|industr",
        ),
        _cod(
            "domestic_cod", "生活", "产生", "Domestic COD before treatment", "generat(ed|ion)|produced|load"
        ),
        # Yearbooks that do not say which they print mean what is discharged.
        _cod("domestic_cod_discharged", "生活", "排放", "Domestic COD discharged", "discharged?|emissions?|"),
        _cod(
            "industrial_cod",
            "工业",
            "产生",
            "Industrial COD before treatment",
            "generat(ed|ion)|produced|load",
        ),
        _cod("industrial_cod_removed", "工业", "去除", "Industrial COD removed", "remov(ed|al)"),
        _cod(
            "industrial_cod_discharged",
            "工业",
            "排放",
            "Industrial COD discharged",
            "discharged?|emissions?|",
        ),
        Indicator(
            "ch4_recovered",
            "t",
            "填埋气甲烷回收量",
            "Landfill methane recovered",
            "填埋[气场]甲烷回收量|landfill(methane|ch4)recovered",
            "甲烷回收量|methanerecovered",
            f"填埋|landfill|{_ABOUT_WASTE}",
            "煤|coal",
        ),
        Indicator(
            "population",
            "person",
            "年末常住人口",
            "Population",
            f"{_YEAR_END}(常住总?|总)?人口总?数?{_YEAR_END}|{_YEAR_END}(total|(permanent)?resident)?population{_YEAR_END}",
            unless=_SOME_PEOPLE,
        ),
        Indicator(
            "urban_population",
            "person",
            "城镇人口",
            "Urban population",
            f"{_YEAR_END}城镇(常住)?人口(人口)?数?{_YEAR_END}|{_YEAR_END}(常住|总)?人口数?城镇"
            f"|urban(resident)?population(population)?{_YEAR_END}|(total)?population{_YEAR_END}urban",
            unless=_SOME_PEOPLE,
        ),
        Indicator(
            "urban_sewage",
            "m3",
            "城市污水排放量",
            "Urban sewage discharged",
            f"(城市)?污水年?排放总?量|(annual)?{_AMOUNT}(urban|municipal|city)(sewage|wastewater)(discharged?)?"
            "|annualquantityofwastewaterdischarged",
            f"(annual)?{_AMOUNT}(sewage|wastewater)discharged?",
            "urban|municipal|cit(y|ies)",
            "工业|industr",
        ),
        Indicator(
            "sewage_treated",
            "m3",
            "城市污水处理总量",
            "Urban sewage treated",
            f"(城市)?污水年?处理总量|城市污水处理量|(total)?{_AMOUNT}(urban|municipal|city)(sewage|wastewater)treated"
            "|totalquantityofwastewatertreated",
            unless="工业|industr",
        ),
        Indicator(
            "sewage_treatment_rate",
            "fraction",
            "城市污水处理率",
            "Urban sewage treatment rate",
            "(城市)?污水处理率|(urban|municipal|city)?(sewage|wastewater)treatmentrate",
            unless="工业|industr",
        ),
        Indicator(
            "gas_consumption",
            "m3",
            "天然气消费量",
            "Natural gas consumption",
            "天然气(能源)?消费总?量|(total)?(naturalgasconsumption|consumptionofnaturalgas)",
            "天然气|消费量|naturalgas",
            "(主要|分品种)能源(产品|品种)?消费量|天然气平衡表",
            f"{_SOME_GAS}|生活(?!垃圾|污水)|居民|城市(燃气|天然气)|household|residential",
        ),
        Indicator(
            "household_gas_consumption",
            "m3",
            "生活天然气消费量",
            "Household gas consumption",
            "(居民生活|生活|居民)用?天然气消费总?量|天然气(能源)?消费总?量(居民生活|生活消费)"
            "|(household|residential)((natural)?gasconsumption|consumptionofnaturalgas)",
            "天然气(消费量)?|生活消费|居民生活|naturalgas",
            "生活能源消费量|天然气平衡表|(household|residential)energyconsumption",
            _SOME_GAS,
        ),
        Indicator(
            "city_gas_supply",
            "m3",
            "天然气供气总量",
            "City gas supply",
            "(城市)?天然气(全年)?供[气应]总量|(城市)?天然气供气量|(全年)?供气总量天然气"
            "|(city|urban)naturalgassupply|(volumeof|total)gassuppl(y|ied)naturalgas",
            "(全年)?供气总量|totalgassupplied",
            "城市天然气|urbannaturalgas",
            "煤气|液化石油气|coalgas|lpg",
        ),
    )
}
