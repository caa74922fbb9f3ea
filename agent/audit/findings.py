"""Facts to look into, in English and in Indonesian. None of them says who did what, or why."""

from typing import NamedTuple

_WORDINGS = {
    "unaccounted": (
        "{0} L that were bought are neither burned nor in stock; errors can explain {1} L. Check for sailings or "
        "transfers that were not recorded, for leaks, and for receipts entered twice.",
        "{0} L yang dibeli tidak tercatat terpakai maupun tersisa; galat dapat menjelaskan {1} L. Periksa pelayaran "
        "atau pemindahan yang tidak terekam, kebocoran, dan nota yang tercatat dua kali.",
    ),
    "undeclared_supply": (
        "{0} L more were burned or are in stock than the purchases give; errors can explain {1} L. Check for "
        "receipts that were not entered.",
        "Pemakaian dan sisa {0} L lebih banyak daripada pembelian; galat dapat menjelaskan {1} L. Periksa nota yang "
        "belum dicatat.",
    ),
    "logger_off": (
        "The logger was off for {0} h away from harbour, in which the vessel moved at least {1} nm.",
        "Perekam mati selama {0} jam di luar pelabuhan, dan kapal berpindah sedikitnya {1} mil laut.",
    ),
    "not_recorded": (
        "Purchases or soundings lie outside the time for which the logger has recorded anything.",
        "Ada pembelian atau sounding di luar masa yang terekam.",
    ),
    "nothing_entered": (
        "There is no purchase, and no pair of soundings, to set the fuel against.",
        "Tidak ada pembelian maupun sepasang sounding sebagai pembanding.",
    ),
    "circular": (
        "The accounts give {0} L from a model calibrated on soundings and purchases. That cannot test the purchases, "
        "so the bare model stands in for it here. Calibrate on a flowmeter or on counter readings.",
        "Pembukuan memuat {0} L dari model yang dikalibrasi dengan sounding dan pembelian. Angka itu tidak dapat "
        "menguji pembelian, sehingga di sini dipakai model dasar. Kalibrasikan dengan flowmeter atau flow counter.",
    ),
    "stock_unknown": (
        "A sounding is lacking at the start or the end, so the stock may have changed by up to a tank of {0} L.",
        "Sounding awal atau akhir tidak ada, sehingga sisa dapat berubah hingga satu tangki, {0} L.",
    ),
    "tank_assumed": (
        "The tank's size is assumed from the largest purchase or sounding; give tank_capacity_l.",
        "Ukuran tangki diperkirakan dari pembelian atau sounding terbesar; isi tank_capacity_l.",
    ),
    "tank_fell": (
        "Between {0} and {1} the vessel was not seen to move, and the tank fell by {2} L more than was burned.",
        "Antara {0} dan {1} kapal tidak terekam bergerak, dan isi tangki turun {2} L melebihi pemakaian.",
    ),
    "meter_zero": (
        "A flowmeter read zero for {0} h under way; the model stands in for it.",
        "Flowmeter menunjukkan nol selama {0} jam berlayar; model dipakai sebagai gantinya.",
    ),
    "beyond_tank": (
        "The purchase of {1} L on {0} is more than the tank's {2} L.",
        "Pembelian {1} L pada {0} melebihi kapasitas tangki {2} L.",
    ),
    "particulars_changed": (
        "The vessel's particulars were changed on {0}, which restates the figures: {1}.",
        "Data kapal diubah pada {0}, sehingga angka dihitung ulang: {1}.",
    ),
    "beyond_letter": (
        "Purchases under letter {0} exceed its {1} L by {2} L.",
        "Pembelian dengan surat {0} melebihi kuota {1} L sebanyak {2} L.",
    ),
    "outside_letter": (
        "The purchase of {1} L on {0} lies outside the dates of letter {2}.",
        "Pembelian {1} L pada {0} berada di luar masa berlaku surat {2}.",
    ),
    "no_letter": (
        "The subsidised purchase of {1} L on {0} matches no letter that is entered.",
        "Pembelian bersubsidi {1} L pada {0} tidak cocok dengan surat yang tercatat.",
    ),
}


def written(value: object, language: str) -> str:
    if not isinstance(value, int | float):
        return str(value)
    text = f"{value:,.{1 if 0 < abs(value) < 20 else 0}f}"
    return text.translate(str.maketrans(",.", ".,")) if language == "id" else text


class Finding(NamedTuple):
    code: str
    values: tuple[object, ...] = ()

    def text(self, language: str) -> str:
        return _WORDINGS[self.code][language == "id"].format(*(written(value, language) for value in self.values))
