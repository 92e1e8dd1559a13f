"""Topics, runs and names of metrics, as other tools and tracks write them."""

import pytest

from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.queries import read_queries

COVID = """<?xml version="1.0" encoding="UTF-8"?>
<topics task="Birds" batch="1">
  <topic number="1"><query>swift nests</query><question>where do swifts nest</question></topic>
  <!-- <topic number="9"><query>withdrawn</query></topic> -->
  <topic number="2">
    <query>rooks &amp; <![CDATA[crows]]></query>
    <question>how do they differ</question><narrative>any sign</narrative>
  </topic>
</topics>"""
WEB = """<webtrack2013>
<topic number="1" type="faceted"><query>swift nests</query>
  <description>where do swifts
  nest</description><subtopic number="7" type="inf">boxes</subtopic></topic>
<topic type='single' number='2'><query>rooks & crows</query>
  <description>how do they differ</description></topic>
</webtrack2013>"""
NUMBER_INSIDE = """<topic><number>1</number><title>swift nests</title>
<description>where do swifts nest</description></topic>
<topic><number> 2 </number><title>rooks &#38; crows</title>
<description>how do they differ</description></topic>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("topics", [COVID, WEB, NUMBER_INSIDE], ids=range(3))
def test_topics_in_xml(write, topics, encoding):
    path = write({"t": topics.replace("\n", "\r\n").encode(encoding)}) / "t"
    assert read_queries(path) == {"1": "swift nests", "2": "rooks & crows"}
    assert read_queries(path, "xml-question")["1"] == "where do swifts nest"


def test_judgments_with_a_round_in_their_second_column(write):
    path = write({"r": "1 4.5 005b2j4b 2\n1 4 00fmeepz 0\n2 0.5 12345678 1\n"}) / "r"
    assert read_judgments(path) == {"1": {"005b2j4b": 2, "00fmeepz": 0}, "2": {"12345678": 1}}


@pytest.fixture
def evaluate(lsi, index_of, write):
    index_of({"a": "ant ant", "b": "ant bee", "c": "bee cow", "d": "eel"})
    write({"q": "1\tant\n", "r": "1 0 a 1\n1 0 b 2\n1 0 d 2\n"}, ".")
    return lambda *options: lsi("eval", "--queries", "q", "--qrels", "r", "--json", *options)


def test_other_names_of_metrics_keep_their_spelling(evaluate):
    def figures(names, *options):
        return evaluate("--model", "bm25", "--metrics", names, *options).json["runs"][0]["metrics"]

    beir = figures("NDCG@10,MAP@1,Recall@2,P@1,MRR@10,Accuracy@1")
    assert list(beir.values()) == list(figures("nDCG@10,AP@1,R@2,P@1,RR@10,Success@1").values())
    assert figures("P.1,4,R_cap@2") == {"P.1": 1, "P.4": 0.5, "R_cap@2": 1}
    assert figures("recip_rank,success_1", "-l", 2) == {"recip_rank": 0.5, "success_1": 0}
    assert figures("ndcg", "-l", 2) == figures("ndcg")
    evaluate("-l", 3).failed("best grade is 2")
    evaluate("--metrics", "recall").failed("cutoff")


def test_a_run_of_three_columns_goes_by_its_ranks(evaluate, write):
    write({"run": "1\tb\t10\n1\tc\t1\n1\tx\t2\n"}, ".")
    assert evaluate("--compare", "run", "--metrics", "RR").json["runs"][1]["metrics"] == {
        "RR": 1 / 3
    }
    evaluate("--compare", "run", "--threshold", 1).failed("no scores")
    for rows, cause in {
        "1 a 31\n1 b 17\n": "no rank",
        "1 a 1\n1 b 1\n": "no rank",
        "1 a 0.9\n": "line 1",
        "1 a 1\n1 Q0 b 2 0.5 x\n": "line 2",
    }.items():
        write({"run": rows}, ".")
        evaluate("--compare", "run").failed(cause)


def test_a_topic_without_a_query_or_an_end_is_an_error(evaluate, write):
    write({"q": '<topics>\n<topic number="1"><disease>gout</disease></topic></topics>'}, ".")
    evaluate().failed("line 2", "<query>")
    write({"q": '<topics>\n\n<topic number="1"><query>ant</topic></topics>'}, ".")
    evaluate().failed("line 3", "mismatched tag")
