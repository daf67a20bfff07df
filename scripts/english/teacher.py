"""The slow teacher: a transformer, fine-tuned to give XPOS and UPOS. It needs PyTorch."""

import json
import random
from collections import Counter

import torch
from transformers import AutoModel, AutoTokenizer, get_linear_schedule_with_warmup

ENCODER = "FacebookAI/roberta-base"
LAYERS = 8  # of its 12, which saves a third of the time
EPOCHS = 2
BATCH_WORDS = 400
LEARNING_RATE = 8e-5
MAX_PIECES = 6  # of one word
MAX_LENGTH = 512


def fast_arithmetic():
    """Return a context that uses 16-bit floats if the processor has them, as they are faster."""
    has_them = torch.cpu.get_capabilities().get("avx512_bf16", False)
    return torch.autocast("cpu", torch.bfloat16, enabled=has_them)


class Teacher(torch.nn.Module):
    """Predicts each word's pair of tags from the encodings of its first and last piece."""

    def __init__(self, pairs):
        super().__init__()
        self.pairs, self.pieces = pairs, {}
        self.tokenizer = AutoTokenizer.from_pretrained(ENCODER)
        self.encoder = AutoModel.from_pretrained(
            ENCODER, num_hidden_layers=LAYERS, add_pooling_layer=False
        )
        self.encoder.get_input_embeddings().requires_grad_(False)
        width = self.encoder.config.hidden_size
        self.columns = [sorted({pair[i] for pair in pairs}) for i in range(2)]
        self.outputs = torch.nn.ModuleList(
            torch.nn.Linear(2 * width, len(tags)) for tags in self.columns
        )

    def pieces_of(self, word):
        if word not in self.pieces:
            ids = self.tokenizer.encode(f" {word}", add_special_tokens=False)
            ids = ids if len(ids) <= MAX_PIECES else ids[: MAX_PIECES - 1] + ids[-1:]
            self.pieces[word] = ids or [self.tokenizer.unk_token_id]
        return self.pieces[word]

    def forward(self, sents):
        """Return the scores of each column's tags, for all the words end to end."""
        rows, places = [], []
        for number, words in enumerate(sents):
            row = [self.tokenizer.cls_token_id]
            for word in words:
                places.append((number, len(row), len(row) + len(self.pieces_of(word)) - 1))
                row += self.pieces_of(word)
            rows.append(torch.tensor([*row, self.tokenizer.sep_token_id][:MAX_LENGTH]))
        padding = self.tokenizer.pad_token_id
        ids = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        with fast_arithmetic():
            states = self.encoder(ids, attention_mask=ids != padding).last_hidden_state.float()
        sentence, first, last = torch.tensor(places).clamp(max=MAX_LENGTH - 1).T
        words = torch.cat([states[sentence, first], states[sentence, last]], dim=1)
        return [output(words) for output in self.outputs]

    def fit(self, gold):
        """Fine-tune on sentences of `(word, xpos, upos)`."""
        batches = [[gold[i] for i in batch] for batch in by_length(gold, BATCH_WORDS)]
        steps = EPOCHS * len(batches)
        optimizer = torch.optim.AdamW(self.parameters(), LEARNING_RATE, fused=True)
        schedule = get_linear_schedule_with_warmup(optimizer, steps // 15, steps)
        self.train()
        for epoch in range(EPOCHS):
            for batch in random.Random(epoch).sample(batches, len(batches)):
                loss = 0
                for i, scores in enumerate(self([[word for word, *_ in sent] for sent in batch])):
                    right = [self.columns[i].index(word[i + 1]) for sent in batch for word in sent]
                    loss += torch.nn.functional.cross_entropy(scores, torch.tensor(right))
                loss.backward()
                torch.nn.utils.clip_grad_norm_(self.parameters(), 1)
                optimizer.step()
                schedule.step()
                optimizer.zero_grad()
            print(f"Finished epoch {epoch + 1} of {EPOCHS}.", flush=True)

    @torch.inference_mode()
    def tag(self, sents):
        """Return each list of words as `(word, xpos, upos)`, with pairs that the gold text has."""
        self.eval()
        indices = [
            [tags.index(pair[i]) for pair in self.pairs] for i, tags in enumerate(self.columns)
        ]
        tagged = [None] * len(sents)
        for batch in by_length(sents, 2 * BATCH_WORDS):
            xpos, upos = self([sents[i] for i in batch])
            best = iter((xpos[:, indices[0]] + upos[:, indices[1]]).argmax(dim=1).tolist())
            for i in batch:
                tagged[i] = [(word, *self.pairs[next(best)]) for word in sents[i]]
        return tagged


def by_length(sents, n_words):
    """Return lists of the sentences' indices, each with about `n_words` in similar lengths."""
    batches, size = [[]], 0
    for i in sorted(range(len(sents)), key=lambda i: len(sents[i])):
        if size >= n_words:
            batches, size = [*batches, []], 0
        batches[-1].append(i)
        size += len(sents[i])
    return batches


def teach(work, names):
    """Fit a teacher to `gold.json` in the folder `work`, and write each `NAME.tagged.json`.

    `NAME.json` holds lists of words. The weights are kept in the folder, so a rerun goes on.
    """
    torch.manual_seed(0)
    gold = json.loads((work / "gold.json").read_text("utf-8"))
    pairs = Counter((xpos, upos) for sent in gold for _, xpos, upos in sent)
    teacher, weights = (
        Teacher(sorted(pair for pair in pairs if pairs[pair] > 2)),
        work / "teacher.pt",
    )
    known = [set(tags) for tags in teacher.columns]
    if not weights.exists():
        teacher.fit(
            [sent for sent in gold if all(x in known[0] and u in known[1] for _, x, u in sent)]
        )
        torch.save(teacher.state_dict(), weights)
    teacher.load_state_dict(torch.load(weights))
    for name in names:
        tagged = teacher.tag(json.loads((work / f"{name}.json").read_text("utf-8")))
        (work / f"{name}.tagged.json").write_text(json.dumps(tagged), "utf-8")
        print(f"Tagged {name}.", flush=True)
