"""What `auto`'s limits on candidates cost in ATWV: python -m benchmarks.shortcuts"""

import stdq
from stdq.query.auto.finding import lookup
from training.tasks import EARNINGS

if __name__ == "__main__":
    [task] = (task for task in EARNINGS if task.name == "earnings: amazon")
    terms = [term for term in task.terms if task.reference.occurrences(term.text)]
    limits = "NEAR_WORDS", "RANKED_PHONES", "FEWEST_RANKED", "MOST_RANKED"
    usual = {name: getattr(lookup, name) for name in limits}
    for times in 1, 8:
        vars(lookup).update({name: times * value for name, value in usual.items()})
        with stdq.open(task.archive()) as archive:
            results = archive.search_all([term.text for term in terms], ecf=task.ecf)
            report = task.reference.score(terms, {term.id: hits for term, hits in zip(terms, results)})
        print(f"{task.name}, {times} times the words and passages: ATWV {report.atwv:.4f}", flush=True)
