"""English forms of one word to which the stemmers give different stems."""

from collections.abc import Iterator

import numpy as np

from lsi_cli.search.query.derive.word_run import Alternative, WordRun

_IRREGULAR = (
    "child/children foot/feet tooth/teeth goose/geese mouse/mice louse/lice ox/oxen "
    "person/people penny/pence quiz/quizzes calf/calves elf/elves half/halves hoof/hooves "
    "knife/knives leaf/leaves life/lives loaf/loaves scarf/scarves sheaf/sheaves shelf/shelves "
    "thief/thieves wife/wives wolf/wolves dwarf/dwarves wharf/wharves "
    "appendix/appendices index/indices matrix/matrices vertex/vertices vortex/vortices "
    "axis/axes alumnus/alumni cactus/cacti focus/foci fungus/fungi locus/loci nucleus/nuclei "
    "radius/radii stimulus/stimuli syllabus/syllabi corpus/corpora genus/genera "
    "criterion/criteria phenomenon/phenomena automaton/automata bacterium/bacteria "
    "curriculum/curricula erratum/errata maximum/maxima memorandum/memoranda minimum/minima "
    "spectrum/spectra stratum/strata alga/algae antenna/antennae formula/formulae larva/larvae "
    "vertebra/vertebrae bureau/bureaux plateau/plateaux lens/lenses schema/schemata"
)
# As they end a longer word: bus, crisis, grandchild.
_PLURAL_ENDINGS = (
    "us/uses as/ases sis/ses man/men child/children person/people foot/feet tooth/teeth "
    "mouse/mice louse/lice knife/knives leaf/leaves loaf/loaves shelf/shelves wife/wives "
    "wolf/wolves"
)

# British/American, as they stand anywhere in a word.
_PIECES = (
    "aeroplan/airplan aluminium/aluminum anaem/anem anaesth/anesth archaeo/archeo "
    "encyclopaed/encycloped paediat/pediat orthopaed/orthoped haem/hem leukaem/leukem "
    "gynaec/gynec faec/fec oesoph/esoph oestro/estro foet/fet diarrhoe/diarrhe "
    "manoeuvre/maneuver centre/center centred/centered metre/meter litre/liter theatre/theater "
    "fibre/fiber calibre/caliber sombre/somber spectre/specter lustre/luster meagre/meager "
    "defence/defense licence/license offence/offense pretence/pretense practis/practic "
    "catalogue/catalog dialogue/dialog analogue/analog programme/program jewellery/jewelry "
    "mould/mold moult/molt plough/plow sceptic/skeptic sulph/sulf moustache/mustache "
    "pyjama/pajama yoghurt/yogurt judgement/judgment acknowledgement/acknowledgment "
    "enrolment/enrollment instalment/installment fulfilment/fulfillment skilful/skillful "
    "counsellor/counselor artefact/artifact speciality/specialty doughnut/donut "
    "catalogued/cataloged cataloguing/cataloging greyish/grayish woollen/woolen wilful/willful "
    "sizeable/sizable likeable/likable enquir/inquir omelette/omelet"
)
# Each ends in -ur in British English, and in -r in American: colo(u)r.
_BEFORE_UR_OR_R = (
    "arbo ardo armo behavio cando clamo colo demeano endeavo favo fervo flavo harbo hono humo "
    "labo neighbo odo parlo rigo rumo savio savo splendo tumo valo vapo vigo"
)
# These are parts of unrelated words too, such as "entire", and so count only alone.
_WHOLE_WORDS = (
    "grey/gray tyre/tire cheque/check kerb/curb cosy/cozy ageing/aging learnt/learned "
    "burnt/burned dreamt/dreamed spoilt/spoiled"
)
_IZE_ENDINGS = ("e", "es", "ed", "er", "ers", "ing", "able", "ation", "ations", "ational")
SHORTEST_BEFORE_IZE = 3  # letters; rise and prize have no other spelling


def _both_ways(pairs: str) -> list[tuple[str, str]]:
    """From "a/b c/d": (a, b), (c, d), (b, a) and (d, c)."""
    one_way = [pair.partition("/")[::2] for pair in pairs.split()]
    return [*one_way, *(pair[::-1] for pair in one_way)]


_SINGULAR_OR_PLURAL = dict(_both_ways(_IRREGULAR))
_SINGULAR_OR_PLURAL_ENDING = _both_ways(_PLURAL_ENDINGS)
_OTHER_PIECE = _both_ways(" ".join([_PIECES, *(f"{w}ur/{w}r" for w in _BEFORE_UR_OR_R.split())]))
_OTHER_WORD = dict(_both_ways(_WHOLE_WORDS))
_OTHER_ENDING = _both_ways(" ".join(f"{v}s{end}/{v}z{end}" for v in "iy" for end in _IZE_ENDINGS))


def irregular_plurals(run: WordRun) -> Iterator[Alternative]:
    """Bus and buses, child and children. The other form is not stemmed: leaf finds no leaving."""
    for term in run.content_terms if "english" in run.reader.languages else ():
        word = term.word
        forms = [_SINGULAR_OR_PLURAL[word]] if word in _SINGULAR_OR_PLURAL else []
        forms += [
            word.removesuffix(ending) + other
            for ending, other in _SINGULAR_OR_PLURAL_ENDING
            if word.endswith(ending) and word != ending
        ]
        known = (run.stems.word(form, "english") for form in forms)
        if others := [form.word for form in known if not set(form.stems) <= set(term.stems)]:
            yield Alternative([word], others)


def other_spellings(run: WordRun) -> Iterator[Alternative]:
    """Organise and organize, colour and color."""
    for term in run.content_terms if "english" in run.reader.languages else ():
        word = term.word
        forms = [word.replace(piece, other) for piece, other in _OTHER_PIECE if piece in word]
        forms += [
            word.removesuffix(ending) + other
            for ending, other in _OTHER_ENDING
            if word.endswith(ending) and len(word) - len(ending) >= SHORTEST_BEFORE_IZE
        ]
        stems = {s for form in forms for s in run.stems.by_language(form).get("english", ())}
        twin = _OTHER_WORD.get(word.removesuffix("s"))
        if forms or twin:
            others = np.array(sorted(stems - set(term.stems)), np.int64)
            yield Alternative([word], [twin, f"{twin}s"] if twin else [], others, path_words=forms)
