"""Our metrics, with the names that trec_eval gives them."""

TREC_NAMES = {
    "AP": "map",
    "nDCG@10": "ndcg_cut_10",
    "P@10": "P_10",
    "R@100": "recall_100",
    "RR": "recip_rank",
    "11pt": "11pt_avg",
    "Rprec": "Rprec",
    "Bpref": "bpref",
    "nDCG": "ndcg",
    "AP@10": "map_cut_10",
    "IPrec@0.3": "iprec_at_recall_0.30",
    "SetP": "set_P",
    "SetR": "set_recall",
    "SetF": "set_F",
    "Success@5": "success_5",
}
ALL = list(TREC_NAMES)
