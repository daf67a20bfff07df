from spacy_hmmtag.hosts.cli import main

if __name__ == "__main__":
    main()
