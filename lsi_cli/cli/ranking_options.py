"""The options of the ranking models, of feedback and of expansion, which several commands take."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.search.models import MODELS
from lsi_cli.search.ranking import ORDERS
from lsi_cli.search.retrieve.latent import COSINES
from lsi_cli.search.retrieve.measures import MEASURES
from lsi_cli.search.retrieve.probabilistic import IDFS
from lsi_cli.search.rewrite.expansion import EXPANSIONS
from lsi_cli.search.rewrite.feedback import FEEDBACKS

MODELS_HELP = options.listing("Models", {name: model.summary for name, model in MODELS.items()})

FILTER_FLAGS = "--type --path --since --until --where"
RANKING_GROUPS = {
    "Ranking": "--model --neural --rank --cosine --threshold --weighting --factorizer",
    "Feedback and expansion": (
        "--relevant --irrelevant --pseudo-feedback --simulate-feedback --feedback --alpha --beta "
        "--gamma --expand --expand-terms"
    ),
    "The models' parameters": "--sigma-exponent --measure --p --k1 --b --k2 --idf --lambda --mu",
}

filters = options.together(
    options.repeated("--path", "paths", metavar="GLOB", help="Only such files. Repeatable."),
    options.repeated("--type", metavar="A,B", help="Only such types, as in pdf,docx or mail."),
    click.option("--since", metavar="DATE", help="Only from 2024, 2024-03, 2024-03-31 or 30d on."),
    click.option("--until", metavar="DATE", help="Only up to the end of such a date."),
    options.repeated("--where", metavar="KEY=VALUE", help="Only with this field. Repeatable."),
)
sort = options.named("--sort", ORDERS, "The order of the hits")


def _float_option(flag: str, help: str, *names: str) -> options.Decorator:
    kind = options.OrOff(click.FLOAT) if flag in ("--k1", "--b") else click.FLOAT
    return click.option(flag, *names, type=kind, metavar="X", help=help)


def ranking_options(lists: bool) -> options.Decorator:
    """With `lists`, the options that name a table's entry take several, with commas between."""
    names: dict[str, Any] = options.comma_list(click.STRING, "A,B") if lists else {}
    integer = options.OrOff(click.INT)
    ranks: dict[str, Any] = (
        options.comma_list(integer, "N,M") if lists else {"type": integer, "metavar": "N"}
    )
    return options.together(
        options.named("--model", MODELS, "How to rank", **names),
        click.option("-k", "--rank", help="The dimensions to use (hybrid, lsi).", **ranks),
        options.named("--cosine", COSINES, "The cosine in the reduced space"),
        _float_option("--sigma-exponent", "On the singular values (lsi).  [default: 1]"),
        options.named("--measure", MEASURES, "For the vector model", **names),
        _float_option("--p", "The order of the minkowski measure.  [default: 3]"),
        _float_option("--k1", "Saturation of counts.  [default: 1.2]"),
        _float_option("--b", "Length normalisation.  [default: 0.75]"),
        _float_option("--k2", "Saturation of counts in the query.  [default: 100]"),
        options.named("--idf", IDFS, "For bm25"),
        _float_option("--lambda", "The document's share (lm-jm).  [default: 0.5]", "lambda_"),
        _float_option("--mu", "The prior's strength (lm-dirichlet).  [default: 1000]"),
        filters,
        click.option(
            "--correct/--no-correct",
            default=None,
            help="Search for the near spelling of an unknown word (hybrid).  [default: on]",
        ),
        click.option(
            "--neural/--no-neural",
            default=None,
            help="Use the pretrained encoder (hybrid).  [default: if the index has one]",
        ),
        options.named("--expand", EXPANSIONS, "Add related words", **names),
        click.option(
            "--expand-terms",
            type=integer,
            metavar="N",
            help="How many: for each word, or in all for global.",
        ),
        click.option(
            "--pseudo-feedback", type=int, metavar="N", help="Take the first N hits as relevant."
        ),
        options.named("--feedback", FEEDBACKS, "How marks move the query", **names),
        _float_option("--alpha", "The query's weight in feedback.  [default: 1]"),
        _float_option("--beta", "The relevant documents' weight.  [default: 0.75]"),
        _float_option("--gamma", "The other documents' weight.  [default: 0.15]"),
    )
